import pytest

from tests.commands.support import assert_refused
from tests.scales import nci_file, workbook
from tests.servers import portal, run

pytestmark = pytest.mark.embedded


def test_it_loads_beside_a_running_server_and_the_trail_still_verifies(data, tmp_path):
    with portal("serve", tmp_path):
        result = run("load-ctcae", nci_file("6.0"), "--data", data)

    assert (result.returncode, result.stdout, result.stderr) == (0, "Loaded CTCAE v6.0: 850 terms.\n", "")
    assert "all is in order" in run("verify", "--data", data).stdout


def test_it_makes_a_missing_data_folder_only_for_a_good_file_and_says_so(tmp_path):
    (tmp_path / "late.xlsx").write_bytes(workbook(title="Late effects"))
    assert_refused(run("load-ctcae", tmp_path / "late.xlsx", "--data", tmp_path / "new"), "not NCI's CTCAE workbook")
    assert not (tmp_path / "new").exists()

    (tmp_path / "nci.xlsx").write_bytes(workbook())
    result = run("load-ctcae", tmp_path / "nci.xlsx", "--data", tmp_path / "new")
    assert (result.returncode, result.stdout) == (0, "Loaded CTCAE v5.0: 5 terms.\n")
    assert "a new one was made" in result.stderr

EMAIL = "administrator@example.org"
PASSWORD = "a long test password"


def assert_refused(result, because):
    assert result.returncode == 2, result.stderr
    assert because in result.stderr
    assert "Traceback" not in result.stderr
    assert result.stdout == ""

"""The demo: synthetic patients and one open account per role. Only `doseline demo` installs it."""

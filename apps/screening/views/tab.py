from apps.patients.pages import Tab

TAB = Tab("patient-screening")

"""XLSForm, the format of ODK and KoboToolbox: `importing` reads a workbook, and `exporting` writes one."""

"""What public pages share: language choice, cookies, form helpers and accent colours."""

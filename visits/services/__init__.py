"""Every write: `interviews` for a creator's, and `visits` for those of whoever takes or reviews one."""

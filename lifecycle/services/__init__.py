"""Every write: `surveys` for a creator's, `responses` for a respondent's, and `abandonment`."""

"""Every write. Locks are taken in one order: a fill or an appeal, then wallets by their user's id."""

"""All of this app's writes. Locks are taken in one order: the fill or appeal first, then wallets by user id."""

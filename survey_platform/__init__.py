"""The site, and what its apps share."""

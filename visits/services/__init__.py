"""All of this app's writes: `interviews` for creators, and `visits` for those who take or review a visit."""

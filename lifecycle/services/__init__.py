"""All of this app's writes: surveys and collectors, responses, invitations, flags and abandonment."""

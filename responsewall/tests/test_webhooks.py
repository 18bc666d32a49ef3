def test_an_approval_is_sent_once_with_only_what_the_wall_shows(receiver, wall, moderator):
    hook = receiver.subscribe(moderator, "reply.approved", scope=f"responsewall.campaign:{wall.campaign['id']}")
    private = {"submittedByName": "Hidden", "submittedByEmail": "me@example.org", "isAnonymous": True}
    reply_id = wall.approved(**private, representativeEmail="ash@example.org")
    wall.moderate(reply_id, "APPROVED")
    wall.moderate(wall.submit(), "REJECTED")

    assert (hook.data("id"), hook.data("text")) == ([reply_id], ["I will vote for it."])
    assert [word for word in [b"Hidden", b"@", b"127.0.0.1"] if word in receiver.calls[0].body] == []


def test_an_approval_by_the_verification_link_is_sent_once(receiver, wall, moderator, guest):
    hook = receiver.subscribe(moderator, "reply.approved")
    reply_id, verify, _ = wall.asked()
    guest.get(verify)
    guest.get(verify)

    assert (hook.data("id"), hook.data("is_verified")) == ([reply_id], [True])


def test_a_reply_that_is_taken_down_first_never_leaves(receiver, wall, moderator):
    hook = receiver.subscribe(moderator, "reply.approved")
    wall.moderate(wall.approved(), "REJECTED")

    assert hook.heard() == []

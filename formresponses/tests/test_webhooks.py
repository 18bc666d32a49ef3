from formresponses.tests.kit import RESPONSES, data_of
from survey_platform.outbox.models import Delivery
from survey_platform.tests.tab import Tab


def test_a_response_is_sent_once_whichever_way_it_comes_in(receiver, form, admin):
    hook = receiver.subscribe(admin, "form_response.created", scope=f"formresponses.form:{form.form['id']}")
    form.create(fields={"opiniao": "Papel", "idade": 40, "data_visita": "2026-03-04"})
    data_of(form.respond({"opiniao": "App", "deseja_contato": True}, address="203.0.113.9"), 201)
    tab = Tab("/f/saude/opiniao")
    tab.press(idade="7")
    assert len(hook.heard()) == 2
    tab.press(opiniao="Página", idade="7")

    assert hook.data("values") == [
        {"opiniao": "Papel", "idade": 40, "data_visita": "2026-03-04"},
        {"opiniao": "App", "deseja_contato": True},
        {"opiniao": "Página", "idade": 7},
    ]
    assert b"203.0.113.9" not in receiver.calls[1].body


def test_a_response_that_is_deleted_first_never_leaves(receiver, form, admin):
    hook = receiver.subscribe(admin, "form_response.created")
    admin.delete(f"{RESPONSES}/delete/{form.create()['id']}")

    assert (hook.heard(), Delivery.objects.get().status) == ([], "withdrawn")

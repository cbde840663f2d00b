import pytest

from app import server


@pytest.fixture(scope="session")
def client():
    return server.test_client()


@pytest.fixture(scope="session")
def ask(client):
    def post(document, route="view", **request):
        state = document if isinstance(document, dict) else document.model_dump(mode="json")
        response = client.post(f"/api/{route}", json={"state": state, **request})
        assert response.status_code == 200
        return response.json

    return post


@pytest.fixture(scope="session")
def see(ask):
    """The whole view, with the parts that were left pending."""

    def view_of(document, page):
        view = ask(document, page=page)["view"]
        for name in view["pending"]:
            view |= ask(document, "part", page=page, name=name)["view"]
        return view

    return view_of


@pytest.fixture(scope="session")
def finish(ask):
    """A job's last reply."""

    def run(document, page, name, memory=None):
        reply = {"progress": 0, "memory": memory or {}}
        while reply.get("progress", 1) < 1:
            reply = ask(document, "job", page=page, name=name, memory=reply["memory"])
        return reply

    return run

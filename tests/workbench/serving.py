"""A workbench on a thread of this process, and a client of it."""

import json
import threading
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from typing import NamedTuple

from planner.workbench.server import Server
from tests.towns import poisson_calls, post, write_town

HOSTILE = "<img src=x onerror=alert(1)>"
POSTS = (post("W", 1.5), post("M", 5), post("E", 8.5))
TODAY = {shift: {"W": 2, "M": 1, "E": 1} for shift in ("day", "night")}


def write_study(folder, posts=POSTS, today=TODAY, **settings):
    return write_town(folder, posts, poisson_calls(2, 25), today=today, **settings)


class Answer(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Client:
    def __init__(self, port, token):
        self.port, self.token = port, token

    def send(self, method, path, body=None, **headers):
        """With the token, unless `Authorization` says otherwise. A header of None is left out."""
        headers = {"Authorization": f"Bearer {self.token}"} | headers
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            payload = body if body is None or isinstance(body, bytes) else json.dumps(body)
            connection.request(method, path, payload, {name: v for name, v in headers.items() if v is not None})
            response = connection.getresponse()
            return Answer(response.status, {k.lower(): v for k, v in response.getheaders()}, response.read())
        finally:
            connection.close()

    def post(self, route, **body):
        answer = self.send("POST", f"/api/{route}", body)
        assert answer.status == 200, answer.body
        return answer.json

    def ended(self, job):
        while job["state"] == "running":
            time.sleep(0.02)
            job = self.send("GET", f"/api/jobs/{job['id']}").json
        return job

    def result(self, route, **body):
        job = self.ended(self.post(route, **body))
        assert job["state"] == "done", job
        return job["result"]


@contextmanager
def serving(config):
    server = Server(config)
    thread = threading.Thread(target=server.run)
    thread.start()
    server.client = Client(server.port, server.secrets.token)
    try:
        yield server
    finally:
        server.stop()
        thread.join()

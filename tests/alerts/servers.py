"""A real mail server and a real web server on this machine, which refuse when told to."""

import email
import email.policy
import json
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

SECRET = "s3cr3t-Pa55word"


class Server:
    def __init__(self):
        self.url = ""
        self.received = []
        self.refusals = 0
        self.most_bytes = float("inf")

    def takes(self, size):
        self.refusals -= (refused := self.refusals > 0)
        return not refused and size <= self.most_bytes


@contextmanager
def mail_server():
    server = Server()

    class Handler:
        async def handle_DATA(self, _smtp, _session, envelope):
            if not server.takes(len(envelope.content)):
                return f"451 Try later, {SECRET}"
            server.received.append(
                email.message_from_bytes(envelope.content, policy=email.policy.default)
            )
            return "250 OK"

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    controller = Controller(
        Handler(),
        hostname="127.0.0.1",
        port=port,
        server_hostname="localhost",
        authenticator=lambda *_: AuthResult(success=True),
        auth_require_tls=False,
    )
    controller.start()
    server.url = f"mailto://plant:{SECRET}@127.0.0.1:{port}?from=a@example.org&to=b@example.org"
    try:
        yield server
    finally:
        controller.stop()


@contextmanager
def web_server():
    server = Server()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            if taken := server.takes(len(body)):
                server.received.append(json.loads(body))
            self.send_response(200 if taken else 503)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as listener:
        server.url = f"json://127.0.0.1:{listener.server_port}/hook/{SECRET}"
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            listener.shutdown()

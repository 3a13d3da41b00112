"""`corpus fetch` trusts the system's certificates, and no others."""

import http.server
import ssl
import subprocess
import threading

import trustme


class NothingHere(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        self.send_error(404)


def test_a_mirror_is_trusted_if_the_system_trusts_its_authority(programs, tmp_path):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)

    with http.server.HTTPServer(("127.0.0.1", 0), NothingHere) as server:
        server.socket, server.paths = context.wrap_socket(server.socket, server_side=True), []
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def fetch(trusted):
            trusted.cert_pem.write_to_path(tmp_path / "roots.pem")
            mirror = f"https://127.0.0.1:{server.server_port}"
            words = [programs["clausula"], "corpus", "fetch", "bach-choral-harmony", "--mirror", mirror, "--jobs", "1"]
            variables = {"SSL_CERT_FILE": tmp_path / "roots.pem", "CLAUSULA_CORPORA": tmp_path}
            return subprocess.run(words, env=variables, capture_output=True, text=True).stderr

        refusal = fetch(trustme.CA())
        assert "certificate" in refusal and "trying again" not in refusal and server.paths == []
        assert "404" in fetch(authority) and len(server.paths) == 1
        server.shutdown()

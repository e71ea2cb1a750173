"""Serves the ISO 19139 files of a folder with pycsw on a loopback port, which it prints. peers_test.go starts it.

A line on standard input makes it load the folder again. "pause" makes it say "paused" at the next request for a second page, and leave that unanswered until a further line.
"""

import configparser
import os
import sys
import threading
from wsgiref.simple_server import WSGIRequestHandler, make_server

from pycsw import server
from pycsw.core import admin, config, repository

folder, home = sys.argv[1:]
database = f"sqlite:///{home}/records.db"
admin.setup_db(database, "records", home)
go_on = threading.Event()


def load():
    context = config.StaticContext()
    repository.Repository(database, context, table="records").delete(constraint={"where": "", "values": []})
    admin.load_records(context, database, "records", folder)


def application(environment, start):
    if "resumptionToken" in environment["QUERY_STRING"] and not go_on.is_set():
        print("paused", flush=True)
        go_on.wait()
    csw = server.Csw(settings, environment)
    status, body = csw.dispatch_wsgi()
    start(status, [("Content-Type", csw.contenttype)])
    return [body]


class Quiet(WSGIRequestHandler):
    def log_message(self, *_):
        pass


web = make_server("127.0.0.1", 0, application, handler_class=Quiet)
url = f"http://127.0.0.1:{web.server_port}/csw"
settings = configparser.ConfigParser()
settings.read_dict({
    "server": {"home": home, "url": url, "mimetype": "application/xml; charset=UTF-8", "encoding": "UTF-8", "language": "en-US", "maxrecords": "5", "profiles": "apiso"},
    "manager": {"transactions": "false"},
    "metadata:main": {"identification_title": "pycsw", "identification_keywords": "test", "contact_email": "nobody@example.org"},
    "metadata:inspire": {"enabled": "false"},
    "repository": {"database": database, "table": "records"},
})
load()
go_on.set()
threading.Thread(target=web.serve_forever, daemon=True).start()
print(url, flush=True)
for line in sys.stdin:
    if line.strip() == "pause":
        go_on.clear()
    else:
        load()
        go_on.set()
    print("ready", flush=True)
os._exit(0)

"""moto, which stands in for S3, on 127.0.0.1."""

import contextlib
import logging
import os
import threading

import boto3
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response

SECRET = "not-a-real-secret"


@contextlib.contextmanager
def bucket(name, allows=lambda request: True):
    """Gives a client. Processes that start after this inherit the endpoint and the keys.

    `allows` sees each request, and one that it does not allow is refused.
    """
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    moto = DomainDispatcherApplication(create_backend_app)
    refusal = Response("<Error><Code>AccessDenied</Code></Error>", 403)

    def answer(environ, start):
        request = Request(environ, populate_request=False)
        if allows(request):
            return moto(environ, start)
        request.get_data()
        return refusal(environ, start)

    server = make_server("127.0.0.1", 0, answer, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for variable in [variable for variable in os.environ if variable.startswith("AWS_")]:
        del os.environ[variable]
    os.environ.update(
        AWS_ENDPOINT_URL=f"http://127.0.0.1:{server.port}",
        AWS_DEFAULT_REGION="us-east-1",
        AWS_ACCESS_KEY_ID="not-a-real-key",
        AWS_SECRET_ACCESS_KEY=SECRET,
        AWS_EC2_METADATA_DISABLED="true",
        NO_PROXY="127.0.0.1",
    )
    try:
        client = boto3.client("s3")
        client.create_bucket(Bucket=name)
        yield client
    finally:
        server.shutdown()

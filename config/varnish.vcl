# A cache in front of two replicas, under the path /tiles/. Start each replica with:
#
#     stipple serve --listen 127.0.0.1:8081 --public-url https://example.org/tiles
#
# How long to keep each answer comes from its Cache-Control.

vcl 4.1;

import directors;

probe health {
    .url = "/health";
    .interval = 1s;
    .window = 3;
    .threshold = 2;
    .initial = 2;
}

backend first { .host = "127.0.0.1"; .port = "8081"; .probe = health; }
backend second { .host = "127.0.0.1"; .port = "8082"; .probe = health; }

sub vcl_init {
    new replicas = directors.round_robin();
    replicas.add_backend(first);
    replicas.add_backend(second);
}

sub vcl_recv {
    if (req.url !~ "^/tiles/" || req.url ~ "^/tiles/metrics") {
        return (synth(404));
    }
    set req.url = regsub(req.url, "^/tiles", "");
    set req.backend_hint = replicas.backend();
    # No answer depends on cookies, and with one Varnish would not cache.
    unset req.http.Cookie;
}

sub vcl_backend_response {
    # A replica that lags behind a rebuild does not know the new build yet.
    if (beresp.status == 404 && bereq.url ~ "@" && bereq.retries == 0) {
        return (retry);
    }
    # A stale answer of a private map could outlive its token.
    if (bereq.url ~ "^/t/") { set beresp.grace = 0s; }
}

sub vcl_backend_error {
    # Turns alternate among all requests, so the next turn may be the same replica's.
    if (bereq.retries < 2) {
        if (bereq.retries == 0) { set bereq.backend = first; } else { set bereq.backend = second; }
        return (retry);
    }
}

sub vcl_deliver {
    if (obj.hits > 0) { set resp.http.X-Cache = "HIT"; } else { set resp.http.X-Cache = "MISS"; }
}

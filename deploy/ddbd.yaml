# Every setting of ddbd, each at its default except data.
# Use it with: ddbd serve --config ddbd.yaml
# Environment variables override this file: DDBD_QUERY_TIMEOUT sets query.timeout.
# docs/operations.md says how the limits work together.

# The folder of the database, created if absent.
data: /var/lib/ddbd
# To listen on an address other than loopback, set a token under auth.
listen: 127.0.0.1:7654

query:
  # How long a query may run. It may also wait this long in the queue beforehand.
  timeout: 30s
  # The maximum number of answers if the request sets no limit; 0 means no limit.
  limit: 10000
  # The memory limit of one query, including answers that its client has yet to read.
  memory: 2GiB
  # The memory limit of all queries together: a size, or a percentage of the machine or cgroup.
  total_memory: 50%
  # How many queries are evaluated at once; auto is 4 for each processor and at least 64.
  concurrency: auto
  # How many more queries may wait. Any beyond that get status 503.
  queue: 1024

# Both caches use memory in addition to query.total_memory; 0 disables a cache.
cache:
  tables: 512MiB
  indexes: 512MiB

# Past revisions, for as_of, /v1/changes and idempotency keys. Deleted facts stay readable here.
history:
  # How long a revision is kept after a later one has replaced it; 0s keeps none.
  age: 24h
  # The most that the history may take on disk.
  size: 1GiB

http:
  # The maximum size of any request body except a batch load's, after decompression.
  max_body: 64MiB
  # The time limit for the TLS handshake, and for the headers of a request.
  header_timeout: 10s
  # How long a client may stall while it sends a body, and while it reads a reply.
  read_timeout: 30s
  write_timeout: 30s
  # How long running requests may continue after SIGTERM. Keep it at least 5s below
  # the time after which the supervisor kills the process.
  drain_timeout: 5s
  # Serve Go's profiles under /debug/pprof/.
  pprof: false

load:
  # The maximum size of a batch load, after decompression. The load is spooled to the data folder.
  max_body: 64GiB

# Make a token with: openssl rand -hex 32. Give each token either in quotes or as a file.
# The server rereads the files on SIGHUP.
auth:
  # This token allows every request.
  token: ""
  token_file: ""
  # This token allows queries, exports and reading the metrics.
  read_token: ""
  read_token_file: ""

# PEM files. If both are set, the server speaks only HTTPS, and reloads them when they change.
tls:
  cert: ""
  key: ""

# For a reverse proxy, and for web pages on other sites.
trusted:
  # The origins of web pages that may use the API, such as ["https://app.example"].
  origins: []
  # Further names that a server without a token accepts as Host, such as [db.example].
  hosts: []

log:
  # debug, info, warn or error; debug logs every request.
  level: info
  # text or json.
  format: text
  # Log a query that runs at least this long; 0 disables this log.
  slow_query: 1s

# Every setting of ddbd, at its default but for data: ddbd serve --config ddbd.yaml
# The environment wins over this file: query.timeout is DDBD_QUERY_TIMEOUT.
# docs/operations.md says how the limits work together.

# The folder of the database, created if absent.
data: /var/lib/ddbd
# An address beyond loopback needs a token.
listen: 127.0.0.1:7654

query:
  # The longest that a query may run, and the longest that it may wait before.
  timeout: 30s
  # The most answers to a query that names no limit; 0 for all.
  limit: 10000
  # The memory of one query, with the answers that its client has yet to read.
  memory: 2GiB
  # That of all queries together: a size, or a share of the machine or cgroup.
  total_memory: 50%
  # The queries evaluated at once; auto is 4 for each processor and at least 64.
  concurrency: auto
  # How many more may wait. The rest get status 503.
  queue: 1024

# Both caches come on top of query.total_memory; 0 turns one off.
cache:
  tables: 512MiB
  indexes: 512MiB

http:
  # The body of any request but a batch load, after decompression.
  max_body: 64MiB
  # For the TLS handshake, and for the headers of a request.
  header_timeout: 10s
  # How long a body, or the reader of a reply, may stall.
  read_timeout: 30s
  write_timeout: 30s
  # What running requests get after SIGTERM. Keep it 5s below the supervisor's patience.
  drain_timeout: 5s
  # Serve Go's profiles under /debug/pprof/.
  pprof: false

load:
  # The body of a batch load, after decompression. It is spooled to the data folder.
  max_body: 64GiB

# Make a token with: openssl rand -hex 32. Give each in quotes or as a file, not both.
# SIGHUP has the files read again.
auth:
  # May do anything.
  token: ""
  token_file: ""
  # May query, export and read the metrics.
  read_token: ""
  read_token_file: ""

# PEM files. With both, the server speaks only HTTPS, and follows their renewal.
tls:
  cert: ""
  key: ""

# For a reverse proxy, and for web pages on other sites.
trusted:
  # Pages that may use the API, such as ["https://app.example"].
  origins: []
  # Further names that a server without a token accepts as Host, such as [db.example].
  hosts: []

log:
  # debug, info, warn or error; debug logs every request.
  level: info
  # text or json.
  format: text
  # Log a query that runs this long; 0 logs none.
  slow_query: 1s

# Untested: no Docker engine has built this file yet. From the project's root:
#   docker build -f deploy/Dockerfile -t ddbd .
#   export DDBD_AUTH_TOKEN=$(openssl rand -hex 32)
#   docker run -p 127.0.0.1:7654:7654 -v ddbd:/var/lib/ddbd -e DDBD_AUTH_TOKEN ddbd
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /image/usr/local/bin/ddbd ./cmd/ddbd && mkdir /empty

FROM scratch
COPY --from=build /image /
COPY --from=build --chown=65532:65532 /empty /var/lib/ddbd
COPY --from=build --chown=65532:65532 /empty /tmp
USER 65532:65532
# This address is beyond loopback, so the server does not start without a token.
ENV DDBD_DATA=/var/lib/ddbd DDBD_LISTEN=:7654
VOLUME /var/lib/ddbd
EXPOSE 7654
ENTRYPOINT ["/usr/local/bin/ddbd"]
CMD ["serve"]

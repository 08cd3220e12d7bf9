//go:build linux || darwin

package main

import (
	"crypto/tls"
	"net"
	"syscall"

	"golang.org/x/sys/unix"
)

// limitUnsent keeps the system from taking megabytes of a reply ahead of the client. It would
// then take no more until a third of them had gone, so a slow reader would look like a stalled one.
func limitUnsent(c net.Conn) {
	const unsentBytes = 128 << 10
	if secured, ok := c.(*tls.Conn); ok {
		c = secured.NetConn()
	}
	socket, ok := c.(syscall.Conn)
	if !ok {
		return
	}
	if raw, err := socket.SyscallConn(); err == nil {
		// A connection works without it too.
		_ = raw.Control(func(fd uintptr) {
			_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, unsentBytes)
		})
	}
}

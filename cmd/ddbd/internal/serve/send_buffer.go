//go:build linux || darwin

package serve

import (
	"crypto/tls"
	"net"
	"syscall"

	"golang.org/x/sys/unix"
)

// limitSendBuffer limits how many unsent bytes the kernel accepts for a connection. By default
// it buffers megabytes of a reply, and then blocks writes until a third of them have been sent.
// A slow but working client would then hit the write timeout as if it had stalled.
func limitSendBuffer(conn net.Conn) {
	const maxUnsentBytes = 128 << 10
	if tlsConn, ok := conn.(*tls.Conn); ok {
		conn = tlsConn.NetConn()
	}
	socket, ok := conn.(syscall.Conn)
	if !ok {
		return
	}
	if raw, err := socket.SyscallConn(); err == nil {
		// Errors are ignored, because the connection also works without the option.
		_ = raw.Control(func(fd uintptr) {
			_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, maxUnsentBytes)
		})
	}
}

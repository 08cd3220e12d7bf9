//go:build !linux && !darwin

package serve

import "net"

// limitSendBuffer does nothing on systems without the TCP_NOTSENT_LOWAT socket option.
func limitSendBuffer(net.Conn) {}

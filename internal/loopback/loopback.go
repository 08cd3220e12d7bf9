// Package loopback tells addresses of this machine from those that others can reach.
package loopback

import (
	"net"
	"net/netip"
	"strings"
)

// Is reports whether address, with or without a port, is localhost or a loopback
// IP address. It resolves no name, since whoever owns a name chooses the answer.
func Is(address string) bool {
	host := Host(address)
	if strings.EqualFold(host, "localhost") {
		return true
	}
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback()
}

// Host returns an address without its port, if it has one.
func Host(address string) string {
	if host, _, err := net.SplitHostPort(address); err == nil {
		return host
	}
	return strings.Trim(address, "[]")
}

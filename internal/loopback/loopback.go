// Package loopback distinguishes addresses that only this machine can reach from all
// others.
package loopback

import (
	"net"
	"net/netip"
	"strings"
)

// Is reports whether address, with or without a port, is localhost or a loopback IP
// address. It does not resolve names, because the owner of a name controls what it
// resolves to.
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

package httpapi

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/loopback"
)

// checkOrigin refuses requests that untrusted web pages make through a user's browser. It rejects
// cross-site request forgery on every server. On a server without a token it also rejects DNS
// rebinding, in which a page points its own host name at this machine.
func (a *access) checkOrigin(r *http.Request) error {
	if !a.hasToken() && a.isForeignHost(r.Host) {
		return fault.New(fault.Forbidden, "the Host %.100q is refused; address this server as localhost or by its IP address, add the name to trusted.hosts, or set auth.token", r.Host)
	}
	if a.fromTrustedOrigin(r) {
		return nil
	}
	if err := a.crossOrigin.Check(r); err != nil {
		return fault.New(fault.Forbidden, "pages of other origins may not send this request unless trusted.origins lists them: %w", err)
	}
	return nil
}

// isForeignHost reports whether a Host header may be a name that someone else controls. Loopback
// names and the names in trusted.hosts are never foreign. A server that listens beyond loopback
// also accepts IP addresses, the host name of its configured address, and names without a dot, such
// as a container's.
func (a *access) isForeignHost(host string) bool {
	if host == "" || loopback.Is(host) {
		return false
	}
	name := loopback.Host(host)
	if slices.Contains(a.trustedHosts, strings.ToLower(name)) {
		return false
	}
	if loopback.Is(a.listen) {
		return true
	}
	if _, err := netip.ParseAddr(name); err == nil {
		return false
	}
	return strings.Contains(name, ".") && !strings.EqualFold(name, loopback.Host(a.listen))
}

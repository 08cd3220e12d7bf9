package diagnostic

import (
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/internal/apitypes"
)

// PrintError prints err, followed by a hint if the error is about reaching a server.
func PrintError(stderr io.Writer, err error) {
	raw, palette := terminal.Colours(stderr)
	fmt.Fprint(raw, palette.Alarm("ddbd:"))
	fmt.Fprintln(stderr, "", err)
	// The message names only the first few.
	if violations := apitypes.ViolationsOf(err); len(violations) > apitypes.NamedViolations {
		for _, violation := range violations {
			fmt.Fprintf(stderr, "    %s is %s\n", violation.Rule, violation.Truth)
		}
	}
	if advice := connectionHint(err); advice != "" {
		fmt.Fprintln(stderr, advice)
	}
}

// PrintWarnings prints each warning after the name of the file or text that it is about.
func PrintWarnings(stderr io.Writer, name string, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintf(stderr, "ddbd: %s: warning: %s\n", name, warning)
	}
}

// connectionHint says which flag or command fixes an error in reaching a server. It returns
// "" for any other error.
func connectionHint(err error) string {
	code := Code(err)
	networkErr, _ := errors.AsType[*net.OpError](err)
	switch {
	case code == "unauthorized":
		return "Give the server's token with --token, or in DDBD_TOKEN."
	case code != "unavailable":
		return ""
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return "If a private authority signed the server's certificate, name its PEM file with --cacert, or in DDBD_CACERT."
	case networkErr != nil && networkErr.Op == "dial":
		return "Start a server with 'ddbd serve', or name a running one with --server. 'ddbd run' needs none, nor does 'ddbd explain' with files."
	case errors.Is(err, http.ErrSchemeMismatch):
		return "This server has no TLS; write its address with http://."
	}
	return ""
}

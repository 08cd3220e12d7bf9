package config

import (
	"fmt"
	"os"
	"regexp"
	"strings"
)

// serviceVariable matches the NAME=value pairs that Kubernetes gives a pod for each Service,
// whatever the Service is called. A name that only ends in _PORT must hold a URL, as
// Kubernetes' does, so that a mistaken DDBD_HTTP_PORT=8080 is still reported.
var serviceVariable = regexp.MustCompile(`^\w+_(` +
	`SERVICE_HOST=|SERVICE_PORT(_\w+)?=|` +
	`PORT=(tcp|udp|sctp)://|` +
	`PORT_\d+_(TCP|UDP|SCTP)(_PROTO|_PORT|_ADDR)?=)`)

// checkEnvironment reports an environment variable that has the prefix of a section, such as
// DDBD_QUERY_, but names no setting. Other variables may belong to other programs and are ignored.
func checkEnvironment() error {
	for _, pair := range os.Environ() {
		name, _, _ := strings.Cut(pair, "=")
		for _, section := range sections {
			rest, ok := strings.CutPrefix(name, envVariableName(section)+"_")
			if !ok || serviceVariable.MatchString(pair) {
				continue
			}
			if err := checkKey(section + "." + strings.ToLower(rest)); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return nil
}

// envVariableName returns the variable for a key: DDBD_QUERY_TIMEOUT for query.timeout.
func envVariableName(key string) string {
	return "DDBD_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
}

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

// checkEnvironment reports a variable that starts like a section but names no setting.
// Other variables may be anyone's.
func checkEnvironment() error {
	for _, pair := range os.Environ() {
		name, _, _ := strings.Cut(pair, "=")
		for _, section := range sections {
			rest, ok := strings.CutPrefix(name, variable(section)+"_")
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

func variable(key string) string {
	return "DDBD_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
}

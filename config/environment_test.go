package config

import (
	"strings"
	"testing"
)

func TestVariablesOfKubernetesServicesAreIgnored(t *testing.T) {
	for _, service := range []string{"DDBD", "DDBD_HTTP", "DDBD_QUERY", "DDBD_AUTH", "DDBD_HTTP_MAX", "DDBD_AUTH_TOKEN", "DDBD_LOG_2"} {
		for suffix, value := range map[string]string{
			"_SERVICE_HOST":         "10.0.0.11",
			"_SERVICE_PORT":         "7654",
			"_SERVICE_PORT_WEB_API": "7654",
			"_PORT":                 "tcp://10.0.0.11:7654",
			"_PORT_7654_TCP":        "tcp://10.0.0.11:7654",
			"_PORT_7654_TCP_PROTO":  "tcp",
			"_PORT_53_UDP_PORT":     "53",
			"_PORT_9_SCTP_ADDR":     "fd00::b",
		} {
			t.Setenv(service+suffix, value)
		}
	}
	got, err := Load("", nil)
	if err != nil || got != Default() {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMistakesBesideAKubernetesServiceAreCaught(t *testing.T) {
	t.Setenv("DDBD_HTTP_SERVICE_HOST", "10.0.0.11")
	for _, name := range []string{"DDBD_HTTP_PORT", "DDBD_HTTP_HOST", "DDBD_HTTP_MAX_BODDY", "DDBD_HTTP_PORT_NUMBER", "DDBD_AUTH_TOKN"} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(name, "8080")
			_, err := Load("", nil)
			if err == nil || !strings.Contains(err.Error(), name+": unknown setting") {
				t.Errorf("got %v", err)
			}
		})
	}
}

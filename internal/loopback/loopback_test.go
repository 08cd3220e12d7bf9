package loopback

import "testing"

func TestIs(t *testing.T) {
	for address, want := range map[string]bool{
		"127.0.0.1:7654": true, "127.8.0.1": true, "localhost": true, "LocalHost:80": true, "[::1]:7654": true, "[::1]": true,
		"": false, ":7654": false, "0.0.0.0:7654": false, "[::]:7654": false, "192.0.2.1:80": false,
		"localhost.example": false, "127.0.0.1.example:80": false,
	} {
		if Is(address) != want {
			t.Errorf("Is(%q) = %v", address, !want)
		}
	}
}

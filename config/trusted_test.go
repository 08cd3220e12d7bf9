package config

import (
	"strings"
	"testing"
)

func TestTrustedListsAreNormalised(t *testing.T) {
	want := Trusted{Origins: "https://app.example,http://[::1]:3000", Hosts: "db.example,fd00::1"}
	for name, content := range map[string]string{
		"list.yaml": "trusted:\n  origins:\n    - HTTPS://App.example:443/\n    - http://[::1]:3000\n  hosts: [DB.example, '[fd00::1]']\n",
		"text.json": `{"trusted": {"origins": "https://app.example, http://[::1]:3000", "hosts": "db.example fd00::1"}}`,
		"list.toml": "[trusted]\norigins = ['https://app.example', 'http://[::1]:3000']\nhosts = ['db.example', 'fd00::1']\n",
	} {
		got, err := Load(writeFile(t, name, content), nil)
		if err != nil || got.Trusted != want {
			t.Errorf("%s: got %+v, %v", name, got.Trusted, err)
		}
	}
}

func TestTrustedItemsThatCouldNeverMatchAreRefused(t *testing.T) {
	for key, values := range map[string][]string{
		"trusted.origins": {"*", "null", "app.example", "https://*.example", "https://app.example/console", "https://me@app.example",
			"https://app.example?a", "ftp://app.example", "https://", "https://app.example:70000", "https://bücher.example"},
		"trusted.hosts": {"*", "*.example", "db.example:80", "http://db.example", "a..b"},
	} {
		for _, value := range values {
			_, err := Load("", map[string]string{key: value})
			if err == nil || !strings.Contains(err.Error(), key) {
				t.Errorf("%s = %s: got %v", key, value, err)
			}
		}
	}
}

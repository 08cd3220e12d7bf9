package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestFileThatWouldBeMisreadIsRefusedWithItsLine(t *testing.T) {
	for _, c := range []struct {
		format, content string
		line            int
		want            string
	}{
		{"yaml", "auth:\n  token: #secret\n", 2, "quotes"},
		{"yaml", "auth:\n  token: w\n  read_token: #secret\nlog:\n  level: info", 3, "quotes"},
		{"yaml", "auth:\n  token: #secret\n  read_token: r\n", 2, "quotes"},
		{"yaml", "auth.token: #secret", 1, "quotes"},
		{"yaml", "auth:\n  token: !secret\n", 2, "quotes"},
		{"yaml", "auth:\n  token: !env secret\n", 2, "quotes"},
		{"yaml", "auth:\n  token: !!str\n", 2, "quotes"},
		{"yaml", "auth:\n  token: !!int se`cret`secret\n", 2, "tag"},
		{"yaml", "auth:\n  token: &secret\n", 2, "quotes"},
		{"yaml", "auth:\n  token: *secret\n", 2, "unknown anchor"},
		{"yaml", "auth:\n  token: >-\n", 2, "quotes"},
		{"yaml", "auth:\n  token: {secret}\n", 2, "auth.token"},
		{"yaml", "auth:\n  token: @secret\n", 2, "cannot start"},
		{"yaml", "auth.token: @secret\n", 1, "cannot start"},
		{"yaml", "auth: {token: a,secret}\n", 1, "unknown setting"},
		{"yaml", "auth:\n  token:\n", 2, "no value"},
		{"yaml", "auth:\n  token:\n    #secret\n", 2, "no value"},
		{"yaml", "auth:\n  token: null\n", 2, "no value"},
		{"yaml", "auth:\n  token_file: ~\n", 2, "no value"},
		{"yaml", "tls:\n  cert: #a\n  key: #secret\n", 2, "quotes"},
		{"yaml", "secret", 1, "keys and values"},
		{"yaml", "data: a\n---\nauth:\n  token: secret\n", 2, "second document"},
		{"yaml", "---\n---\n---\nauth:\n  token: secret\n", 3, "second document"},
		{"yaml", "data: a\n...\nauth:\n  token: secret\n", 2, "document start"},
		{"yaml", "auth:\n  token: secret\nauth:\n", 3, "line 1"},
		{"yaml", "auth:\n  token: secret\nAuth:\n  read_token: r\n", 3, "line 1"},
		{"yaml", "auth:\n  token: secret\n  TOKEN: ''\n", 3, "line 2"},
		{"yaml", "auth:\n  token: secret\nauth.token: ''\n", 3, "line 2"},
		{"yaml", "<<: {auth: {token: secret}}\nauth: {}\n", 2, "line 1"},
		{"yaml", "auth: &a\n  <<: *a\n", 2, "itself"},
		{"yaml", "data: 1.10\n", 1, "quotes"},
		{"yaml", "data: 010\n", 1, "quotes"},
		{"yaml", "data: 2026-01-02\n", 1, "quotes"},
		{"yaml", "data: True\n", 1, "quotes"},
		{"yaml", "data: ~\n", 1, "quotes"},
		{"yaml", "data: #1\n", 1, "quotes"},
		{"yaml", "query:\n  limit: 0100\n", 2, "zero"},
		{"yaml", "query:\n  timout: 1s\n", 2, "unknown setting query.timout"},

		{"json", `{"auth": {"token": "secret"},` + "\n" + `"auth": {}}`, 2, "line 1"},
		{"json", `{"auth": {"token": "secret"},` + "\n" + `"AUTH": null}`, 2, "line 1"},
		{"json", `{"auth": {"token": "secret",` + "\n\n" + `"token": ""}}`, 3, "line 1"},
		{"json", `{"auth": {"token": "secret"},` + "\n" + `"auth.token": ""}`, 2, "line 1"},
		{"json", "{}\n" + `{"auth": {"token": "secret"}}`, 2, "after top-level value"},
		{"json", "{\n" + `"auth": {"token": null}}`, 2, "no value"},
		{"json", "{\n" + `"auth": {"token": secret}}`, 2, "invalid character"},
		{"json", "{\n" + `"data": 1.10}`, 2, "quotes"},
		{"json", "{\n\"data\": \"caf\xe9\"}", 2, "UTF-8"},
		{"json", `["secret"]`, 1, "array"},

		{"toml", "[auth]\ntoken = 'secret'\n[auth]\n", 3, "line 1"},
		{"toml", "[auth]\ntoken = 'secret'\n[Auth]\n", 3, "line 1"},
		{"toml", "auth.token = 'secret'\nAuth.read_token = 'r'\n", 2, "line 1"},
		{"toml", "auth = {token = 'secret', Token = ''}\n", 1, "line 1"},
		{"toml", "'auth.token' = ''\n[auth]\ntoken = 'secret'\n", 3, "line 1"},
		{"toml", "auth.token = 'secret'\n[auth]\n", 2, "line 1"},
		{"toml", "[auth]\ntoken = #secret\n", 2, "toml"},
		{"toml", "[auth]\ntoken = 77777777777777777777777\n", 2, "toml"},
		{"toml", "[auth]\ntoken.secret = 1\n", 2, "unknown setting"},
		{"toml", "\n[[auth]]\ntoken = 'secret'\n", 2, "unknown setting auth"},
		{"toml", "\ndata = 1.10\n", 2, "quotes"},
		{"toml", "\ndata = 1_000\n", 2, "quotes"},
	} {
		file := writeFile(t, "ddbd."+c.format, c.content)
		_, err := Load(file, nil)
		message := strings.ReplaceAll(fmt.Sprint(err), file, "FILE")
		if !strings.Contains(message, fmt.Sprintf("line %d of FILE", c.line)) || !strings.Contains(message, c.want) {
			t.Errorf("%s %q: got %.150s, want line %d and %q", c.format, c.content, message, c.line, c.want)
		}
		if strings.Contains(message, "secret") || strings.Contains(message, "7777") {
			t.Errorf("%s %q: the token is in %.150s", c.format, c.content, message)
		}
	}
}

func TestUnusualButUnambiguousFilesLoad(t *testing.T) {
	for _, c := range []struct{ format, content, data, token string }{
		{"yaml", "", "./ddbd-data", ""},
		{"yaml", "# nothing\n", "./ddbd-data", ""},
		{"yaml", "---\ndata: 2026\nauth:\n  token: '#a' #b\n...\n---\n# the end\n", "2026", "#a"},
		{"yaml", "data: '1.10'\nAuth:\n  Token: a#b!&\n", "1.10", "a#b!&"},
		{"yaml", "data: 1.5\nauth.token: a\nauth:\n  read_token: b\n", "1.5", "a"},
		{"yaml", "data: &name a\nauth:\n  token: *name\n", "a", "a"},
		{"yaml", "data: # the default\nauth:\n  token: !!str 0123\n  token_file:\n", "./ddbd-data", "0123"},
		{"yaml", "auth:\n  <<: [{token: a, read_token: b}, {read_token: c}]\n  token: >-\n    d\n", "./ddbd-data", "d"},
		{"yaml", "auth: #later\nquery:\n  limit: 1_000\n  queue: 0x10\n  timeout: #1s\n", "./ddbd-data", ""},
		{"json", "null", "./ddbd-data", ""},
		{"json", `{"data": 7, "auth.token": "a", "auth": {"read_token": null}, "query": {"limit": 1e3}}`, "7", "a"},
		{"toml", "data = 2026-01-02\nauth.token = 'a'\nauth.read_token = 'b'\n[log]\n", "2026-01-02", "a"},
		{"toml", "data = true\nAuth = {token = 'a'}\n", "true", "a"},
	} {
		got, err := Load(writeFile(t, "ddbd."+c.format, c.content), nil)
		if err != nil || got.Data != c.data || got.Auth.Token != c.token {
			t.Errorf("%s %q: got %q, %q, %v", c.format, c.content, got.Data, got.Auth.Token, err)
		}
	}
}

func TestEnvironmentMayFillABlankToken(t *testing.T) {
	t.Setenv("DDBD_AUTH_TOKEN", "a")
	got, err := Load(writeFile(t, "ddbd.yaml", "auth:\n  token: # from the environment\n"), nil)
	if err != nil || got.Auth.Token != "a" {
		t.Errorf("got %q, %v", got.Auth.Token, err)
	}
}

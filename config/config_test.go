package config

import (
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/spf13/viper"

	"github.com/ddbd/ddbd/internal/sysmem"
)

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	if name == "" {
		return ""
	}
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestDefaults(t *testing.T) {
	want := Config{Data: "./ddbd-data", Listen: "127.0.0.1:7654"}
	want.Query.Timeout, want.Query.Limit, want.Query.Memory = 30*time.Second, 10000, 2<<30
	want.Cache.Tables, want.Cache.Indexes = 512<<20, 512<<20
	want.History.Age, want.History.Size = 24*time.Hour, 1<<30
	want.HTTP.MaxBody, want.Load.MaxBody = 64<<20, 64<<30
	want.Log.Level, want.Log.Format, want.Log.SlowQuery = slog.LevelInfo, "text", time.Second
	want.Query.TotalMemory, want.Query.Concurrency, want.Query.Queue = sysmem.Total()/2, max(64, 4*runtime.GOMAXPROCS(0)), 1024
	want.HTTP.HeaderTimeout, want.HTTP.DrainTimeout = 10*time.Second, 5*time.Second
	want.HTTP.ReadTimeout, want.HTTP.WriteTimeout = 30*time.Second, 30*time.Second
	if got, err := Load("", nil); err != nil || got != want || Default() != want {
		t.Errorf("Load = %+v, %v\nDefault = %+v\nwant %+v", got, err, Default(), want)
	}
}

func TestFlagOverEnvironmentOverFile(t *testing.T) {
	file := writeFile(t, "ddbd.yaml", "data: file\nlisten: file:1\nquery:\n  limit: 5\n  timeout: 1s\n")
	t.Setenv("DDBD_DATA", "environment")
	t.Setenv("DDBD_LISTEN", "environment:1")
	t.Setenv("DDBD_QUERY_TIMEOUT", "10m")
	t.Setenv("DDBD_HTTP_MAX_BODY", "1kB")
	want := Default()
	want.Data, want.Listen = "flag", "environment:1"
	want.Query.Limit, want.Query.Timeout, want.HTTP.MaxBody = 5, 10*time.Minute, 1000
	if got, err := Load(file, map[string]string{"data": "flag"}); err != nil || got != want {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestFileFormats(t *testing.T) {
	want := Default()
	want.Cache.Tables, want.Cache.Indexes, want.Query.Limit = 0, 1536<<20, 25_000_000
	for name, content := range map[string]string{
		"nested.yaml": "cache:\n  tables: 0\n  indexes: 1.5GiB\nquery:\n  limit: 25000000\nlog:\n  # level: debug\n",
		"dotted.yml":  "cache.tables: 0\ncache.indexes: 1536 MiB\nquery.limit: 25000000\n",
		"ddbd.toml":   "[cache]\ntables = 0\nindexes = '1.5GiB'\n[query]\nlimit = 25000000\n",
		"ddbd.json":   `{"cache": {"tables": 0, "indexes": 1610612736}, "query": {"limit": 25000000}}`,
	} {
		if got, err := Load(writeFile(t, name, content), nil); err != nil || got != want {
			t.Errorf("%s: got %+v, %v\nwant %+v", name, got, err, want)
		}
	}
}

func TestUnrelatedVariablesAreIgnored(t *testing.T) {
	for _, name := range []string{"DDBD", "DDBD_PORT", "DDBD_SERVICE_HOST", "DDBD_QUERY", "QUERY_TIMEOUT"} {
		t.Setenv(name, "x")
	}
	if got, err := Load("", nil); err != nil || got != Default() {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestInvalidSettingsAreRefused(t *testing.T) {
	for _, c := range []struct{ file, content, variable, flag, want string }{
		{file: "a.yaml", content: "query:\n  timout: 1s", want: "a.yaml: unknown setting query.timout"},
		{file: "a.yaml", content: "query: 5", want: "unknown setting query;"},
		{file: "a.yaml", content: "auth:\n  token: a secret", want: "without spaces"},
		{file: "a.yaml", content: "auth:\n  token: [secret]", want: "want text in quotes"},
		{file: "a.yaml", content: "auth:\n  token: 0123", want: "auth.token (in "},
		{file: "a.yaml", content: "auth:\n  token: *secret", want: "unknown anchor"},
		{file: "a.yaml", content: "auth: {token:secret}", want: "unknown setting auth.token;"},
		{file: "a.yaml", content: "auth:\n  token_file: secret", want: "the file cannot be read"},
		{file: "a.yaml", content: "auth:\n  token_file: " + os.DevNull, want: "the file is empty"},
		{file: "a.yaml", content: "auth:\n  token: secret\n  token_file: x", want: "auth.token is set too"},
		{file: "a.yaml", content: "auth:\n  token: secret\n  read_token: secret", want: "are the same"},
		{file: "a.toml", content: "[tls]\ncert = 'x'", want: "tls.cert and tls.key go together"},
		{file: "a.yaml", content: "query:\n  timeout: 30", want: `a.yaml) is "30": want a duration`},
		{file: "a.yaml", content: "data: [a, b]", want: "data (in "},
		{file: "a.json", content: `{"query": {"limit": 1.5}}`, want: "query.limit"},
		{file: "a.json", content: "{", want: "a.json: "},
		{file: "a.ini", want: "must end in .yaml"},
		{variable: "DDBD_AUTH_READ_TOKEN=secreté", want: "auth.read_token (from DDBD_AUTH_READ_TOKEN)"},
		{variable: "DDBD_AUTH_TOKEN= ", want: "auth.token (from"},
		{variable: "DDBD_TLS_KEY=-----BEGIN PRIVATE KEY----- secret", want: "not the key itself"},
		{variable: "DDBD_QUERY_TOTAL_MEMORY=101%", want: "query.total_memory"},
		{variable: "DDBD_QUERY_CONCURRENCY=0", want: "query.concurrency"},
		{variable: "DDBD_QUERY_QUEUE=-1", want: "query.queue"},
		{variable: "DDBD_HTTP_PPROF=maybe", want: "http.pprof"},
		{variable: "DDBD_LOG_SLOW_QUERY=-1s", want: "log.slow_query"},
		{variable: "DDBD_QUERY_TIMOUT=1s", want: "DDBD_QUERY_TIMOUT: unknown setting"},
		{variable: "DDBD_QUERY_TIMEOUT=0s", want: `query.timeout (from DDBD_QUERY_TIMEOUT) is "0s"`},
		{variable: "DDBD_QUERY_LIMIT=-1", want: "query.limit"},
		{variable: "DDBD_QUERY_MEMORY=0", want: "query.memory"},
		{variable: "DDBD_CACHE_TABLES=lots", want: "cache.tables"},
		{variable: "DDBD_CACHE_TABLES=1,5GiB", want: "cache.tables"},
		{variable: "DDBD_CACHE_INDEXES=-1", want: "cache.indexes"},
		{variable: "DDBD_LOAD_MAX_BODY=9EiB", want: "load.max_body"},
		{variable: "DDBD_LOG_LEVEL=loud", want: "log.level"},
		{variable: "DDBD_LOG_FORMAT=xml", want: "log.format"},
		{flag: "listen=7654", want: `listen (on the command line) is "7654"`},
		{flag: "listen=localhost:70000", want: "listen"},
		{flag: "data=", want: "data"},
		{flag: "size=1", want: "unknown setting size"},
	} {
		t.Run(c.want, func(t *testing.T) {
			if name, value, ok := strings.Cut(c.variable, "="); ok {
				t.Setenv(name, value)
			}
			flags := map[string]string{}
			if key, value, ok := strings.Cut(c.flag, "="); ok {
				flags[key] = value
			}
			_, err := Load(writeFile(t, c.file, c.content), flags)
			if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "secret") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestMissingFile(t *testing.T) {
	if _, err := Load(filepath.Join(t.TempDir(), "absent.yaml"), nil); err == nil {
		t.Error("a missing file was accepted")
	}
}

func TestTokensFromFiles(t *testing.T) {
	t.Setenv("DDBD_AUTH_TOKEN_FILE", writeFile(t, "write", "w+/=\n"))
	t.Setenv("DDBD_AUTH_READ_TOKEN_FILE", writeFile(t, "read", "0123\r\n"))
	if got, err := Load("", nil); err != nil || got.Auth.Token != "w+/=" || got.Auth.ReadToken != "0123" {
		t.Errorf("got %+v, %v", got.Auth, err)
	}
}

func TestManualListsEverySetting(t *testing.T) {
	manual, err := os.ReadFile("../docs/operations.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range settings {
		defaultText := "none"
		if s.defaultText != "" {
			defaultText = "`" + s.defaultText + "`"
		}
		if row := "| `" + s.key + "` | " + defaultText + " |"; !strings.Contains(string(manual), row) {
			t.Errorf("no row %s", row)
		}
	}
}

func TestAnnotatedFileHasEverySettingAtItsDefault(t *testing.T) {
	const file = "../deploy/ddbd.yaml"
	want := Default()
	want.Data = "/var/lib/ddbd"
	if got, err := Load(file, nil); err != nil || got != want {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
	v := viper.New()
	if _, err := readFile(v, file); err != nil {
		t.Fatal(err)
	}
	for _, s := range settings {
		if !v.InConfig(s.key) {
			t.Errorf("%s lacks %s", file, s.key)
		}
	}
}

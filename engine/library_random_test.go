package engine_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

// expectValues checks the one answer of a goal, as Prolog or as Datalog.
func expectValues(t *testing.T, db *engine.DB, goal string, datalog bool, bindings map[string]any, want ...any) {
	t.Helper()
	answers := slices.Collect(resultOf(t, db, engine.Query{Goal: goal, Bindings: bindings, Datalog: datalog}).Answers())
	if len(answers) != 1 || !slices.Equal(answers[0].Values, want) {
		t.Fatalf("%s with %.300v gave %.300v, want %.300v", goal, bindings, answers, want)
	}
}

// randomTime returns a time with an offset, which is often at the end of a month.
func randomTime(random *rand.Rand) time.Time {
	zone := time.FixedZone("", 15*60*(random.IntN(105)-48))
	day := random.IntN(4) - 2
	if random.IntN(2) == 0 {
		day = 1 + random.IntN(28)
	}
	return time.Date(1890+random.IntN(220), time.Month(1+random.IntN(12)), day, 0, 0, random.IntN(24*60*60), 0, zone)
}

func monthsAfter(t time.Time, months int) time.Time {
	month := t.Month() + time.Month(months)
	lastDay := time.Date(t.Year(), month+1, 0, 0, 0, 0, 0, time.UTC).Day()
	return time.Date(t.Year(), month, min(t.Day(), lastDay), t.Hour(), t.Minute(), t.Second(), 0, time.UTC)
}

func TestTimeAgreesWithGo(t *testing.T) {
	units := []struct {
		name   string
		isDays bool
		add    func(time.Time, int) time.Time
	}{
		{"seconds", false, func(t time.Time, n int) time.Time { return t.Add(time.Duration(n) * time.Second) }},
		{"minutes", false, func(t time.Time, n int) time.Time { return t.Add(time.Duration(n) * time.Minute) }},
		{"hours", false, func(t time.Time, n int) time.Time { return t.Add(time.Duration(n) * time.Hour) }},
		{"days", true, func(t time.Time, n int) time.Time { return t.AddDate(0, 0, n) }},
		{"weeks", true, func(t time.Time, n int) time.Time { return t.AddDate(0, 0, 7*n) }},
		{"months", true, monthsAfter},
		{"years", true, func(t time.Time, n int) time.Time { return monthsAfter(t, 12*n) }},
	}
	db, random := openWithProgram(t, engine.Options{}, ""), rand.New(rand.NewPCG(15, 1))
	for i := range sized(3000, 500) {
		unit, n := units[random.IntN(len(units))], random.IntN(201)-100
		local := randomTime(random)
		from, text, layout := local.UTC(), local.Format(time.RFC3339), time.RFC3339
		if random.IntN(3) == 0 {
			from, text = time.Date(local.Year(), local.Month(), local.Day(), 0, 0, 0, 0, time.UTC), local.Format(time.DateOnly)
			if unit.isDays {
				layout = time.DateOnly
			}
		}
		later := unit.add(from, n)
		// The other end is on a boundary, next to one, or up to a few days from one.
		to := later.Add(time.Duration(random.IntN(3)-1) * time.Second * []time.Duration{1, 61, 250_000}[random.IntN(3)])
		direction, count := to.Compare(from), 0
		if unit.name == "seconds" {
			count = int(to.Sub(from) / time.Second)
		}
		for direction != 0 && unit.add(from, count+direction).Compare(to) != direction {
			count += direction
		}
		goal := fmt.Sprintf(`date_add(From, %s(N), Later), date_diff(From, To, %[1]s, Count), parse_time(From, Seconds),
			format_time(atom(Text), "%%a %%e %%B %%Y %%T %%j", Seconds)`, unit.name)
		bindings := map[string]any{"From": text, "N": n, "To": to.In(local.Location()).Format(time.RFC3339)}
		expectValues(t, db, goal, i%2 == 0, bindings,
			later.Format(layout), int64(count), float64(from.Unix()), from.Format("Mon _2 January 2006 15:04:05 002"))
	}
}

func TestReplacingAgreesWithGo(t *testing.T) {
	parts := []string{"a", "é", "a*", "b?", ".", `\b`, `\B`, "^", "$", "(?m:^)", "|", `\w+?`, "(?:ab|a)", `\s*`, "(?i)A"}
	db, random := openWithProgram(t, engine.Options{}, ""), rand.New(rand.NewPCG(15, 2))
	pick := func(from []string, most int) (text string) {
		for range random.IntN(most + 1) {
			text += from[random.IntN(len(from))]
		}
		return text
	}
	for i := range sized(1500, 300) {
		pattern := pick(parts, 2) + "(" + pick(parts, 2) + ")" + pick([]string{"", "?", `\Qa`}, 1)
		text := pick([]string{"a", "b", "é", " ", "\n"}, 8)
		if i%500 == 0 {
			text += strings.Repeat("-", 100_000) + text // long enough to be searched through a reader
		}
		want := regexp.MustCompile(pattern).ReplaceAllString(text, "<$0,$1>")
		expectValues(t, db, `re_replace(P/g, "<$0,$1>", T, R), re_split(P, T, _Parts), atomic_list_concat(_Parts, Joined)`,
			false, map[string]any{"P": pattern, "T": text}, want, text)
	}
}

func TestRoundingAgreesWithExactDecimals(t *testing.T) {
	db, random := openWithProgram(t, engine.Options{}, ""), rand.New(rand.NewPCG(15, 3))
	for range sized(1000, 200) {
		written := fmt.Sprintf("%de-%d", 5*(random.Int64N(2_000_000)-1_000_000), random.IntN(9))
		places := random.IntN(7)
		exact, _ := new(big.Rat).SetString(written)
		x, _ := exact.Float64()
		want, _ := strconv.ParseFloat(exact.FloatString(places), 64) // FloatString rounds halves away from zero
		expectValues(t, db, "R is round(X, Places)", false, map[string]any{"X": x, "Places": places}, want)
	}
}

func TestPatternsObeyTheLimits(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 16 << 20}, "")
	long := map[string]any{"T": strings.Repeat("a", 1<<20)}
	for goal, want := range map[string]string{
		`re_match("a{1,900}b", T)`:                             "timeout",
		`re_replace("a*b|a"/g, "", T, _)`:                      "timeout",
		`re_replace(""/g, T, "abcdefghijklmnopqrstuvwxyz", _)`: "resource_error",
		`re_match(T, a)`:                                       "resource_error",
		`T = _, format(atom(_P), "~*c", [101, 0'(]), format(atom(_Q), "~w~*c", [_P, 101, 0')]), re_match(_Q, a)`: "resource_error",
	} {
		ctx := t.Context()
		if want == "timeout" {
			ctx = expiringAfter(t, 20)
		}
		if _, err := db.Query(ctx, engine.Query{Goal: goal, Bindings: long}); codeOf(err) != want {
			t.Errorf("%s gave %.200v, want %s", goal, err, want)
		}
	}
}

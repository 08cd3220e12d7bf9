package isotime

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// directiveLayouts has the directives of strftime for which package time has a layout.
var directiveLayouts = map[string]string{
	"a": "Mon", "A": "Monday", "b": "Jan", "h": "Jan", "B": "January", "c": time.ANSIC, "+": time.ANSIC,
	"d": "02", "e": "_2", "j": "002", "m": "01", "y": "06", "Y": "2006", "D": "01/02/06", "x": "01/02/06", "F": time.DateOnly,
	"H": "15", "I": "03", "M": "04", "S": "05", "p": "PM", "P": "pm", "r": "03:04:05 PM", "R": "15:04",
	"T": time.TimeOnly, "X": time.TimeOnly, "z": "-0700", ":z": "-07:00", "Z": "MST", "n": "\n", "t": "\t", "%": "%",
}

// MaxExpansion is the most bytes that Format writes for one byte of a template.
const MaxExpansion = len(time.ANSIC) / 2

// Format writes a time as C's strftime does in the POSIX locale, with SWI-Prolog's %f and %:z. If the
// template has any other directive, Format returns that as unknown.
func Format(template string, t time.Time) (text, unknown string) {
	var out strings.Builder
	for {
		literal, rest, found := strings.Cut(template, "%")
		out.WriteString(literal)
		if !found {
			return out.String(), ""
		}
		length := min(len(rest), 1)
		if len(rest) > 1 && strings.Contains(":123456789", rest[:1]) {
			length = 2
		}
		expansion, ok := expand(rest[:length], t)
		if !ok {
			return "", "%" + strings.ToValidUTF8(rest[:length], "")
		}
		out.WriteString(expansion)
		template = rest[length:]
	}
}

// expand returns the text of a directive, which is given without its %.
func expand(directive string, t time.Time) (text string, ok bool) {
	if layout, ok := directiveLayouts[directive]; ok {
		return t.Format(layout), true
	}
	isoYear, isoWeek := t.ISOWeek()
	sinceSunday := int(t.Weekday())
	sinceMonday := (sinceSunday + 6) % 7
	switch directive {
	case "C":
		return fmt.Sprintf("%02d", t.Year()/100), true
	case "f":
		return expand("6f", t)
	case "1f", "2f", "3f", "4f", "5f", "6f", "7f", "8f", "9f":
		return fmt.Sprintf("%09d", t.Nanosecond())[:directive[0]-'0'], true
	case "g":
		return fmt.Sprintf("%02d", isoYear%100), true
	case "G":
		return fmt.Sprintf("%04d", isoYear), true
	case "k":
		return fmt.Sprintf("%2d", t.Hour()), true
	case "l":
		return fmt.Sprintf("%2s", t.Format("3")), true
	case "s":
		return strconv.FormatInt(t.Unix(), 10), true
	case "u":
		return strconv.Itoa(sinceMonday + 1), true
	case "w":
		return strconv.Itoa(sinceSunday), true
	case "U":
		return fmt.Sprintf("%02d", (t.YearDay()+6-sinceSunday)/7), true
	case "V":
		return fmt.Sprintf("%02d", isoWeek), true
	case "W":
		return fmt.Sprintf("%02d", (t.YearDay()+6-sinceMonday)/7), true
	}
	return "", false
}

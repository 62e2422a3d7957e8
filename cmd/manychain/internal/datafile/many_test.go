package datafile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/manychain/manychain/internal/text/textfile"
)

func TestReadFields(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"rows stay newest first", "year,y\n2003,1\n2002,2\n2001,4\n", "[{year [2003 2002 2001] []} {y [1 2 4] []}] []"},
		{"other columns are not read", "y,z\n1,2\n2,oops\n3,4\n", "[{y [1 2 3] []} {z [] []}] []"},
		{"an exact name wins", "Y,y\nNA,1\n2,2\n", "[{Y [] []} {y [1 2] []}] []"},
		{"decimal commas", "g;Y\n\"a;b\";1,5\nc;2,25\n", "[{g [] [a;b c]} {Y [1.5 2.25] []}] []"},
		{"a level that sounds like a summary", "g,y\ngood,1\naverage,2\n", "[{g [] [good average]} {y [1 2] []}] []"},
		{"closing totals", "g,y\na,1\nb,2\nTotal,3\nSource: us\n", "[{g [] [a b]} {y [1 2] []}] [Skipped the totals or remarks from line 4 on.]"},
		{"a missing number", "g,y\na,1\nb,\nc,2\n", `t.csv, line 3, column "y": a value is missing`},
		{"text among numbers", "g,y\na,1\nb,2\nc,x\nd,4\n", `t.csv, line 4, column "y": "x" is not a number`},
		{"a row too wide", "g,y\na,1\nb,2,3\nc,2\nd,1\n", "t.csv, line 3 has 3 cells"},
		{"only text", "g;h\nlow tide;a\nhigh;b\n", "[{g [] [low tide high]} {h [] []}] []"},
		{"one column of text", "G\nlow tide\nhigh\n", "[{G [] [low tide high]}] []"},
		{"no header", "1.5,2.5\n3.5,4.5\n", "t.csv has no header row"},
	} {
		fields, notes, err := ReadFields(textfile.FromBytes("t.csv", []byte(c.text)), []string{"year", "g", "y"}, Options{})
		got := fmt.Sprint(fields, notes)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestFieldsTakeASheetAndMarks(t *testing.T) {
	const heading = `<row><c t="s"><v>0</v></c></row>`
	content := book("", heading+numberRows("1 2"), heading+numberRows("5 -999 3"))
	for want, options := range map[string]Options{
		"[{rain [5 -999 3] []}] [The program gets -999": {Sheet: "S2"},
		`line 3, column "rain": a value is missing`:     {Sheet: "S2", Missing: []string{"-999"}},
	} {
		fields, notes, err := ReadFields(textfile.FromBytes("t.xlsx", []byte(content)), []string{"rain"}, options)
		if got := fmt.Sprint(fields, notes, err); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

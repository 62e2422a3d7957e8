package datafile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func read(content, column string) (*Column, error) {
	return Read("-", Options{Column: column, Stdin: strings.NewReader(content)})
}

func mustRead(t *testing.T, content, column string) *Column {
	t.Helper()
	c, err := read(content, column)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func gzipped(text string) string {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return zipped.String()
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

const clean = "year,y\n2001,30.09\n2002,-4.5\n2003,1234.5\n2004,7\n"

var likeClean = map[string]string{
	"clean":                  clean,
	"byte-order mark":        "\ufeff" + clean,
	"utf-16":                 utf16(clean, unicode.LittleEndian, unicode.UseBOM),
	"utf-16 without a mark":  utf16(clean, unicode.BigEndian, unicode.IgnoreBOM),
	"gzip":                   gzipped(clean),
	"carriage returns":       strings.ReplaceAll(clean, "\n", "\r"),
	"no last line end":       strings.TrimSpace(clean),
	"windows-1252":           "Ann\xe9e;Peaux (\xd71000)\r\n2001;30,09\r\n2002;-4,5\r\n2003;1.234,5\r\n2004;7\r\n",
	"tabs":                   strings.ReplaceAll(clean, ",", "\t"),
	"aligned":                " year      y\n 2001  30.09\n 2002   -4.5\n 2003 1234.5\n 2004      7\n",
	"spaces, decimal commas": "2001 30,09\n2002 -4,5\n2003 1234,5\n2004 7\n",
	"quoted decimal commas":  "year,y\n2001,\"30,09\"\n2002,\"-4,5\"\n2003,\"1234,5\"\n2004,7\n",
	"thousands":              "y\n30.09\n-4.5\n1,234.5\n7\n",
	"no header":              "30.09\n-4.5\n1234.5\n7\n",
	"bare decimal commas":    "30,09\n-4,5\n1234,5\n7\n",
	"titles":                 "Pelts, in thousands\nStation,12\n,\n# a comment\n" + clean + ",\n\n",
	"title over one column":  "Pelts by year\ny\n30.09\n-4.5\n1234.5\n7\n",
	"units":                  strings.Replace(clean, "\n", "\n-,(kg)\n", 1),
	"no units":               strings.Replace(clean, "\n", "\n-,-\n", 1),
	"totals and remarks":     clean + "Total,1267.09\nSource: ledgers,\n",
	"spare separators":       strings.ReplaceAll(clean, "\n", ",\n"),
	"R write.csv":            "\"\",\"x\"\n\"1\",30.09\n\"2\",-4.5\n\"5\",1234.5\n\"9\",7\n",
	"R write.table":          "\"x\"\n\"1\" 30.09\n\"2\" -4.5\n\"3\" 1234.5\n\"4\" 7\n",
	"R without quotes":       "year,y\n1,2001,30.09\n2,2002,-4.5\n3,2003,1234.5\n4,2004,7\n",
	"pandas":                 ",0\n0,30.09\n1,-4.5\n2,1234.5\n3,7\n",
	"year as a heading":      "region,2023\n\nnorth,30.09\nsouth,-4.5\neast,1234.5\nwest,7\n",
	"text over two lines":    "remark,y\n\"one\ntwo\",30.09\n\"a,b\",-4.5\n,1234.5\n5\" of rain,7\n",
	"year and month":         "year,month,y\n2001,11,30.09\n2001,12,-4.5\n2002,1,1234.5\n2002,2,7\n",
	"newest first":           "y,year\n7,2004\n1234.5,2003\n-4.5,2002\n30.09,2001\n",
}

func TestEverySpellingGivesTheCleanValues(t *testing.T) {
	for name, content := range likeClean {
		t.Run(name, func(t *testing.T) {
			if got := mustRead(t, content, "").Values; !slices.Equal(got, []float64{30.09, -4.5, 1234.5, 7}) {
				t.Errorf("got %v", got)
			}
		})
	}
}

func TestValuesAndNotes(t *testing.T) {
	for _, c := range []struct{ content, column, values, note string }{
		{clean, "", "[30.09 -4.5 1234.5 7]", `Using column "y"`},
		{clean, " YEAR ", "[2001 2002 2003 2004]", ""},
		{"a,b\n1.5,5\n2.5,3\n", "2", "[5 3]", ""},
		{"Anne\u0301e,b\n1.5,5\n2.5,3\n", "ANNÉE", "[1.5 2.5]", ""},
		{"y\nNA\n1\n#N/A\n\"\"\nnan\n2\n", "", "[NaN 1 NaN NaN NaN 2]", ""},
		{"# rain\n# a b\n1.5 5\n2.5 3\n", "b", "[5 3]", ""},
		{"0\n1.5\n2.5\n", "", "[0 1.5 2.5]", "pandas"},
		{"year  y\n----  ---\n2001  1.5\n2002  2.5\n", "", "[1.5 2.5]", `Using column "y"`},
		{"| year | y |\n|---|--:|\n| 2001 | 1.5 |\n| 2002 | 2.5 |\n", "", "[1.5 2.5]", `Using column "y"`},
		{"NA\n1\n5\n", "", "[NaN 1 5]", ""},
		{"t,y\n1,\n2,5\n3\n4,9\n", "", "[NaN 5 NaN 9]", ""},
		{"y\n4\n\n2\n\n\n", "", "[4 2]", "one empty line at line 3"},
		{"y\n1,234\n5.5\n", "", "[1234 5.5]", `Read "1,234"`},
		{"y\n1,234\n5,5\n", "", "[1.234 5.5]", ""},
		{"y\n1.234\n5,5\n", "", "[1234 5.5]", `Read "1.234"`},
		{"y\n1.234\n5\n", "", "[1.234 5]", ""},
		{"x;y\n0,5;1.234\n0,25;987\n", "y", "[1234 987]", "as 1234"},
		{"t;y\n1;1,234\n2;5,678\n", "", "[1.234 5.678]", "as 1.234"},
		{"2001,30\n2002,45\n2003,12\n", "", "[30 45 12]", "column 2"},
		{"y\n1,5\n2,5\n3,7\n", "", "[1.5 2.5 3.7]", ""},
		{"2001,30\n2002,05\n2003\n2004,12\n", "", "[30 5 NaN 12]", ""},
		{"Spots 1700 1988\n\n1871 20\n1872 60\n1873 3\n", "", "[20 60 3]", "title row on line 1"},
		{"year,y\n2001,1500\n2002,1600\n2003,1700\n", "", "[1500 1600 1700]", ""},
		{"12,30\n7,45\n9,12\n", "2", "[30 45 12]", ""},
		{"year,y\n2001,5\n2002,3\n2003,8\n2006,1\n", "", "[5 3 8 1]", "one gap between 2003 and 2006 (line 5)"},
		{"year,y\n2001,5\n2002,3\n2002,8\n", "", "[5 3 8]", "one repeat at 2002 (line 4)"},
		{"year,y\n2001,5\n2004,3\n2002,8\n2003,1\n", "", "[5 8 1 3]", "out of order at line 4, so the rows were sorted"},
		{"year,y\n2001,5\n2020,3\n2003,8\n2004,1\n", "", "[5 3 8 1]", "out of order at line 4, so the rows are taken in the file's order"},
	} {
		got, err := read(c.content, c.column)
		if err != nil {
			t.Errorf("%q: %v", c.content, err)
		} else if fmt.Sprint(got.Values) != c.values || !strings.Contains(strings.Join(got.Notes, " "), c.note) {
			t.Errorf("%q gave %v with notes %q", c.content, got.Values, got.Notes)
		}
	}
}

func TestTimes(t *testing.T) {
	for cells, want := range map[string]string{
		"1|2|3":                                           "",
		"-1|0|1":                                          "-1 0 1",
		"2021-W01|2020-W53|2020W52":                       "2020-12-21 2020-12-28 2021-01-04",
		"1990|1995|2000":                                  "1990 1995 2000",
		"1949.25|1949.5":                                  "1949.25 1949.5",
		"2024-03-01|2024-02-29":                           "2024-02-29 2024-03-01",
		"12/02/2024|13/02/2024":                           "2024-02-12 2024-02-13",
		"2/12/2024|2/13/2024":                             "2024-02-12 2024-02-13",
		"01/11/2023|01/12/2023|01/01/2024":                "2023-11-01 2023-12-01 2024-01-01",
		"01.02.2024|02.02.2024":                           "2024-02-01 2024-02-02",
		"31-Dec-99|1-Jan-00":                              "1999-12-31 2000-01-01",
		"March 5, 2024|6 Mar 2024":                        "2024-03-05 2024-03-06",
		"20240131|20240201":                               "2024-01-31 2024-02-01",
		"2023-12|Jan 2024|2024M02|03/2024":                "2023-12 2024-01 2024-02 2024-03",
		"2023Q4|Q1 2024|2024-Q2":                          "2023-Q4 2024-Q1 2024-Q2",
		"2024-01-31 11:30 PM|2024-02-01T00:00:00.5":       "2024-01-31T23:30:00 2024-02-01T00:00:00.5",
		"2024-03-31T01:00+01:00|2024-03-31T03:00:00+0200": "2024-03-31T00:00:00Z 2024-03-31T01:00:00Z",
	} {
		content := "time;y\n" + strings.ReplaceAll(cells+"|", "|", ";0.5\n")
		if c, err := read(content, ""); err != nil || strings.Join(c.Times, " ") != want {
			t.Errorf("%s gave %v, %v", cells, c, err)
		}
	}
}

func TestLinesFollowTheValues(t *testing.T) {
	c := mustRead(t, "# title\nyear,y\n2003,3.5\n\n2002,2.5\n# remark\n2001,1.5\n2000,0.5\n", "")
	if got := []int{c.Line(0), c.Line(1), c.Line(2), c.Line(3)}; !slices.Equal(got, []int{8, 7, 5, 3}) || c.Values[0] != 0.5 {
		t.Errorf("lines %v, values %v", got, c.Values)
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for _, c := range []struct{ content, column, want string }{
		{"", "", "is empty"},
		{"year,y\n", "", "has only the line"},
		{strings.Repeat("\x00\x01\x02", 100), "", "binary"},
		{"\xd0\xcf\x11\xe0", "", ".xls"},
		{"PK\x03\x04 cut short", "", "workbook"},
		{"a,b\n1.5,2\n2.5,9\n", "", `1 "a", 2 "b"`},
		{clean, "z", `no column "z"; choose with --column from 1 "year", 2 "y"`},
		{"a,A\n1.5,2\n2.5,9\n", " a", "several columns named"},
		{clean + "2005,12..5\n", "", `line 6, column "y": "12..5" is not a number`},
		{clean + "2005,-Inf\n", "", "line 6, column \"y\": \"-Inf\" is infinite"},
		{clean + "2005,12,5\n", "", "line 6 has 3 cells"},
		{clean + "soon,5\n", "", `line 6, column "year"`},
		{clean + "Total,5\n2005,1\n", "", "line 6"},
		{clean + ",1267\n", "", "line 6"},
		{clean + "2005,\"5\n", "", "line 6: a quotation mark"},
		{"year,y\n2001,oops\n2002,1\n2003,5\n", "", "line 2"},
		{"y\noops\n1\n5\n", "", "line 2"},
		{"name,y\nAnn,oops\nBo,1\nCy,5\n", "", "line 2"},
		{"y\n30,09\n45,15\n12..5\n9,5\n", "", "line 4"},
		{"3 1 4 1 5\n", "", "in one row"},
		{"12..5\n1\n5\n", "", "line 1"},
		{"#DIV/0!\n1\n5\n", "", "line 1"},
		{"t,y\n1,5 kg\n2,3 kg\n", "", `"5 kg" is not a number`},
		{"t a b\n1 2.5 3\n2 4\n3 1.5 2\n", "a", "line 3 has 2 cells"},
		{"y\n1,234\n567\n", "", "ambiguous, 1234 or 1.234"},
		{"t;y\n1;1.234\n2;567\n", "", "ambiguous, 1.234 or 1234"},
		{"t;y\n1;1.5\n2;2,5\n", "", "line 3"},
		{"12,30\n7,45\n9,12\n", "", "one number or 2 columns"},
		{"date,y\n01/02/2024,1.5\n01/03/2024,2.5\n", "", "ambiguous, 1 February or 2 January"},
		{"date,y\n13/02/2024,1.5\n02/14/2024,2.5\n", "", "line 3 has the month first"},
	} {
		if _, err := read(c.content, c.column); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "standard input") {
			t.Errorf("%q gave the error %v, want %q", c.content, err, c.want)
		}
	}
}

func TestDecimalMarkIsSettledPastTheFirstRows(t *testing.T) {
	c := mustRead(t, "y\n"+strings.Repeat("1,234\n", 2*sampleRows)+"0,5\n", "")
	if c.Values[0] != 1.234 || len(c.Values) != 2*sampleRows+1 {
		t.Errorf("read %d values, the first %v", len(c.Values), c.Values[0])
	}
}

// endless repeats a line for ever.
type endless struct{ text []byte }

func (e endless) Read(p []byte) (int, error) { return copy(p[:len(p)&^1], e.text), nil }

func TestAnEndlessStreamIsRefused(t *testing.T) {
	_, err := Read("-", Options{Stdin: endless{bytes.Repeat([]byte("1\n"), 1<<16)}})
	if err == nil || !strings.Contains(err.Error(), "50 million") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, content := range likeClean {
		f.Add(content, "")
	}
	for _, c := range published {
		f.Add(c.content, c.options.Column)
	}
	f.Add("date;a;b\n01/02/24 10:00;1.234;5\n13/02/24 10:00 PM;1,5;NA\n", "a")
	f.Fuzz(func(t *testing.T, content, column string) {
		c, err := read(content, column)
		if err != nil {
			if !strings.Contains(err.Error(), "standard input") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		if len(c.Values) == 0 || c.Times != nil && len(c.Times) != len(c.Values) {
			t.Fatalf("%d values and %d times", len(c.Values), len(c.Times))
		}
		for i, x := range c.Values {
			if math.IsInf(x, 0) || c.Line(i) < 1 {
				t.Fatalf("value %d is %v, from line %d", i, x, c.Line(i))
			}
		}
	})
}

func BenchmarkRead(b *testing.B) {
	text := []byte("t,y\n")
	for i := range 1_000_000 {
		text = fmt.Appendf(text, "%d,%.6g\n", i+1, math.Sin(float64(i)))
	}
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := Read("-", Options{Stdin: bytes.NewReader(text)}); err != nil {
			b.Fatal(err)
		}
	}
}

package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"
)

func printed(t *testing.T, d Document, style Style) string {
	t.Helper()
	var text strings.Builder
	if err := d.Write(&text, style); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func rows(header []string, cells ...[]Cell) Document {
	return Document{Table: Of(header, cells, func(row []Cell) []Cell { return row })}
}

func TestRounding(t *testing.T) {
	for want, cell := range map[string]Cell{
		"1.235": Within(1.23456, 0.004), "0.00": Within(-0.001, 0.03), "1235": Within(1234.56, 40), "1000000000.12": Within(1e9+0.123, 0.02),
		"1.23e-20": Within(1.234e-20, 3e-22), "1.2e+12": Within(1.234e12, 2e11), "0.1000": Within(0.1, 0), "-": Fixed(math.NaN(), 2),
		"-Inf": Digits(math.Inf(-1), 3), "12346": Digits(12345.6, 3), "0.00123": Digits(0.0012345, 3), "1.23e+08": Digits(123456789, 3),
		"50000000": Int(50_000_000), "1.00000000000000e+300": Within(1e300, 1), "0": Within(0, 1e-20),
	} {
		if got := cell.String(); got != want {
			t.Errorf("%+v is spelled %q, want %q", cell, got, want)
		}
	}
}

func TestTerminalAlignsAndMarks(t *testing.T) {
	d := rows([]string{"name", "r_hat", "n"}, []Cell{Text("mu[1]"), Fixed(1.5, 2).MarkIf(true), Int(7)}, []Cell{Text("σ"), Fixed(1, 2), Int(120)})
	want := "name   r_hat     n\n──────────────────\nmu[1]   1.50*    7\nσ       1.00   120\n"
	if got := printed(t, d, Style{}); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := strings.NewReplacer("\x1b[1;31m", "", "\x1b[0m", "").Replace(printed(t, d, Style{Color: true})); got != want {
		t.Errorf("colour moves the cells:\n%s", got)
	}
}

func TestLongTablesKeepTheirColumns(t *testing.T) {
	d := Document{Table: Table{Header: []string{"t", "y"}, Len: 2 * longTable, Row: func(i int) []Cell { return []Cell{Int(i), Fixed(0.5, 1)} }}}
	lines := strings.Split(strings.TrimRight(printed(t, d, Style{}), "\n"), "\n")
	if len(lines) != 2*longTable+2 || lines[2] != "  0  0.5" || lines[len(lines)-1] != "999  0.5" {
		t.Errorf("%d lines, from %q to %q", len(lines), lines[2], lines[len(lines)-1])
	}
}

func TestWideTablesFitAndLoseNothing(t *testing.T) {
	header, row := []string{"name"}, []Cell{Text(strings.Repeat("界", 90) + "[17]")}
	for i := range 30 {
		header, row = append(header, "column"), append(row, Int(1000+i))
	}
	d := rows(header, row)
	d.After = []Paragraph{{Text: strings.Repeat("word ", 60) + strings.Repeat("界", 120) + " and more", Bullet: true}}
	text := printed(t, d, Style{})
	for line := range strings.Lines(text) {
		if runewidth.StringWidth(strings.TrimSuffix(line, "\n")) > DefaultWidth {
			t.Errorf("too wide: %q", line)
		}
	}
	for _, cell := range append(row[1:], Text("[17]")) {
		if !strings.Contains(text, cell.String()) {
			t.Errorf("%s is lost", cell)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	for _, c := range []struct{ format, name, want string }{
		{Terminal, "\x1b[31m\u202ex\n", `\x1b[31m\u202ex\n`},
		{Markdown, "a|b <i> [x](y)", `a\|b &lt;i&gt; [x]\(y)`},
		{LaTeX, `100%_&\x`, `100\%\_\&\textbackslash{}x`},
		{LaTeX, "[1]", "{}[1]"},
		{CSV, " =1+1", "' =1+1"},
	} {
		if got := printed(t, rows([]string{"name"}, []Cell{Text(c.name)}), Style{Format: c.format}); !strings.Contains(got, c.want) {
			t.Errorf("%s of %q lacks %q:\n%s", c.format, c.name, c.want, got)
		}
	}
}

func TestCSVHasFullPrecisionAndNoProse(t *testing.T) {
	d := rows([]string{"name", "a", "b", "c"}, []Cell{Text("phi[1,2]"), Fixed(-1.0/3, 1).MarkIf(true), Fixed(math.NaN(), 1), Fixed(math.Inf(1), 1)})
	d.Before = []Paragraph{Sayf("prose")}
	records, err := csv.NewReader(strings.NewReader(printed(t, d, Style{Format: CSV}))).ReadAll()
	if err != nil || len(records) != 2 || strings.Join(records[1], ";") != "phi[1,2];-0.3333333333333333;NA;Inf" {
		t.Errorf("%q, %v", records, err)
	}
}

func TestJSONHasNullForUndefinedFigures(t *testing.T) {
	type inner struct {
		X float64 `json:"x"`
	}
	var text strings.Builder
	err := WriteJSON(&text, struct {
		inner
		List    []float64 `json:"list"`
		None    []int     `json:"none"`
		Pointer *inner    `json:"pointer"`
		Omitted *inner    `json:"omitted,omitempty"`
	}{inner: inner{math.NaN()}, List: []float64{1e-20, math.Inf(1), 2}})
	if got := strings.Join(strings.Fields(text.String()), ""); err != nil || got != `{"x":null,"list":[1e-20,null,2],"none":[],"pointer":null}` {
		t.Errorf("%s, %v", got, err)
	}
}

func TestLongJSONIsStreamedWhole(t *testing.T) {
	want := make([]float64, 1e6)
	for i := range want {
		want[i] = float64(i) + 0.25
	}
	var text bytes.Buffer
	var got []float64
	if err := errors.Join(WriteJSON(&text, want), json.Unmarshal(text.Bytes(), &got)); err != nil || !slices.Equal(got, want) {
		t.Errorf("%d of %d values came back, %v", len(got), len(want), err)
	}
}

func TestATableThatIsTooWide(t *testing.T) {
	d := rows([]string{"name", "prior", "mean", "median", "sd"}, []Cell{Text("mu"), Text("base"), Int(1), Int(2), Int(3)})
	d.Table.Keys, d.Table.Optional = 2, []string{"median"}
	for width, want := range map[string]string{
		"29": "name prior mean median sd mu base 1 2 3",
		"28": "name prior mean sd mu base 1 3",
		"20": "name prior mean mu base 1 name prior median mu base 2 name prior sd mu base 3",
	} {
		t.Setenv("COLUMNS", width)
		if got := printed(t, d, Style{}); strings.Join(strings.Fields(strings.ReplaceAll(got, "─", "")), " ") != want {
			t.Errorf("in %s columns the table is:\n%s", width, got)
		}
	}
}

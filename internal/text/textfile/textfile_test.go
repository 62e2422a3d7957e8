package textfile

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
)

// randomDecimal spells numbers of every length and size that the fast paths take, and some past them.
func randomDecimal(r *rand.Rand) string {
	x := r.NormFloat64()
	switch r.IntN(4) {
	case 0:
		return strconv.FormatFloat(x, 'f', r.IntN(10), 64)
	case 1:
		return strconv.FormatFloat(x*math.Pow10(r.IntN(60)-30), 'g', r.IntN(22)-1, 64)
	case 2:
		// Halfway between two float64s, or next to that.
		return strconv.FormatUint(1<<52+r.Uint64N(1<<52), 10) + []string{".5", ".501", ".499", ".50"}[r.IntN(4)]
	}
	return strconv.FormatUint(r.Uint64()>>r.IntN(64), 10) + "e-" + strconv.Itoa(r.IntN(30))
}

func TestNumbersEqualStrconvBitForBit(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	fast, got := 0, make([]float64, 1)
	const trials = 300_000
	for range trials {
		text := randomDecimal(r)
		want, _ := strconv.ParseFloat(text, 64)
		if x, ok := Number([]byte(text), '.'); !ok || math.Float64bits(x) != math.Float64bits(want) {
			t.Fatalf("Number(%s) = %v, %v", text, x, ok)
		}
		const after = "7777777777777777"
		n, rest, _ := Floats(got, []byte(text+","+after), ',', '.')
		if n == 1 && (math.Float64bits(got[0]) != math.Float64bits(want) || string(rest) != after) {
			t.Fatalf("Floats(%s) = %v, then %q", text, got[0], rest)
		}
		fast += n
	}
	if fast < trials*3/4 {
		t.Errorf("only %d of %d numbers took a fast path", fast, trials)
	}
}

func TestFloatsStopsAtAnythingElse(t *testing.T) {
	for _, cell := range []string{"", "-", ".", "1.x5", "1.5x", "--1.5", "1.2.3", "1e", "nan", "1. 5", "a.5", "1,5", "1.-5"} {
		text := cell + ";7777777777777777"
		if n, rest, more := Floats(make([]float64, 3), []byte("1.5;"+text), ';', '.'); n != 1 || string(rest) != text || !more {
			t.Errorf("%q: read %d numbers, and left %q", cell, n, rest)
		}
	}
}

func TestNumberSpellings(t *testing.T) {
	for _, c := range []struct {
		cell  string
		point byte
		want  float64
	}{
		{"+1.5", '.', 1.5}, {"−2", '.', -2}, {"１２.５", '.', 12.5}, {"1,234,567.5", '.', 1234567.5}, {"1.234,5", ',', 1234.5},
		{"-1\u202f234,5", ',', -1234.5}, {"1\xa0234", '.', 1234}, {"1'234.5", '.', 1234.5}, {"1,5E-03", ',', 0.0015},
		{"4.94066e-324", '.', 5e-324}, {"+inf", '.', math.Inf(1)}, {"-1e999", '.', math.Inf(-1)},
	} {
		if got, ok := Number([]byte(c.cell), c.point); !ok || got != c.want {
			t.Errorf("Number(%q) = %v, %v", c.cell, got, ok)
		}
	}
	for _, cell := range []string{"", "12..5", "1,23", "0,123", "1234,567", "1,234.5,6", "0x10", "1_000", "NaN", "5-", "1 2", "12%"} {
		if got, ok := Number([]byte(cell), '.'); ok {
			t.Errorf("Number(%q) = %v", cell, got)
		}
	}
}

func TestSplit(t *testing.T) {
	for _, c := range []struct {
		separator Separator
		line      string
		want      []string
	}{
		{',', ` a , "b,""c""" ,,5" disk,`, []string{"a", `b,"c"`, "", `5" disk`, ""}},
		{',', `"a"b,c`, []string{`"a"b`, "c"}},
		{'\t', "\t1\t\t 2", []string{"", "1", "", "2"}},
		{Spaces, "  1 \t\"a b\"   3  ", []string{"1", "a b", "3"}},
		{OneColumn, `"1,5"`, []string{"1,5"}},
	} {
		got := c.separator.Split(nil, []byte(c.line))
		if !slices.EqualFunc(got, c.want, func(a []byte, b string) bool { return string(a) == b }) {
			t.Errorf("Split(%q) = %q", c.line, got)
		}
	}
}

func TestLineEndsSurviveAnyCut(t *testing.T) {
	const text, want = "a\r\nb\rc\n\r\n\r\rd\r\n", "a\nb\nc\n\n\n\nd\n"
	for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		if got, err := io.ReadAll(&lineEnds{r: r}); err != nil || string(got) != want {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

func readBlocks(s *Source, most int) ([]byte, error) {
	r, err := s.Read()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var all, block []byte
	for last := false; !last && len(all) < most; {
		block, last = r.Block(block, 1<<20)
		all = append(all, block...)
	}
	return all, r.Err()
}

func TestALongPipeCanBeReadAgain(t *testing.T) {
	want := bytes.Repeat([]byte("0123456789\n"), 3*heldInMemory/20)
	s, err := Open("-", bytes.NewReader(want))
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for _, most := range []int{heldInMemory + 1000, len(want), len(want)} {
		if got, err := readBlocks(s, most); err != nil || len(got) < most || !bytes.HasPrefix(want, got) {
			t.Fatalf("read %d of %d bytes: %v", len(got), most, err)
		}
	}
}

func TestCutGzipIsNeverAShorterText(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	if _, err := w.Write([]byte("y\n1\n2\n3\n")); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	for size := 2; size < zipped.Len(); size++ {
		if _, err := readBlocks(FromBytes("y.gz", zipped.Bytes()[:size]), 100); err == nil || !strings.Contains(err.Error(), "gzip") {
			t.Errorf("cut to %d bytes: %v", size, err)
		}
	}
}

func BenchmarkFloats(b *testing.B) {
	for _, digits := range []int{6, 17} {
		b.Run(strconv.Itoa(digits)+" digits", func(b *testing.B) {
			r, dst := rand.New(rand.NewPCG(1, 2)), make([]float64, 100_000)
			var text []byte
			for range dst {
				text = append(strconv.AppendFloat(text, r.NormFloat64(), 'g', digits, 64), ',')
			}
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				Floats(dst, text, ',', '.')
			}
		})
	}
}

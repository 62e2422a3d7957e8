package datafile

import (
	"fmt"
	"strings"
	"testing"
)

func TestALongColumnKeepsItsValuesAndLines(t *testing.T) {
	const rows, odd = 100_000, 70_000
	content := func(beforeOdd string) string {
		text := []byte("y\n")
		for i := range rows {
			if i == odd {
				text = append(text, beforeOdd...)
			}
			text = fmt.Appendf(text, "%d.25\n", i)
		}
		return string(text)
	}
	for _, workers := range []int{1, 3} {
		for _, extra := range []string{"", "\n", "# a remark\n\n"} {
			c, err := Read("-", Options{Stdin: strings.NewReader(strings.TrimSpace(content(extra))), Workers: workers})
			if err != nil || len(c.Values) != rows {
				t.Fatalf("%d workers, %q: wrong length, or the error %v", workers, extra, err)
			}
			for i, x := range c.Values {
				if line := i + 2 + i/odd*strings.Count(extra, "\n"); x != float64(i)+0.25 || c.Line(i) != line {
					t.Fatalf("%d workers, %q: value %d is %v, on line %d", workers, extra, i, x, c.Line(i))
				}
			}
		}
		_, err := Read("-", Options{Stdin: strings.NewReader(content("1.5x\n")), Workers: workers})
		if err == nil || !strings.Contains(err.Error(), fmt.Sprint("line ", odd+2)) {
			t.Errorf("%d workers: got the error %v", workers, err)
		}
	}
}

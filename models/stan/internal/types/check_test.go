package types

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/syntax"
)

const errorMark, typeMark = "// ERROR ", "// TYPE "

func check(text string) (*syntax.Program, *Info, error) {
	program, err := syntax.Parse("model", text, nil)
	if err != nil {
		return nil, nil, err
	}
	info, err := Check(program)
	return program, info, err
}

// withOneError returns a program with all its marked errors blanked, except that on the line numbered keep, from 0.
func withOneError(lines []string, keep int) string {
	lines = slices.Clone(lines)
	for i, line := range lines {
		if i != keep && strings.Contains(line, errorMark) {
			lines[i] = ""
		}
	}
	return strings.Join(lines, "\n")
}

func testPrograms(t testing.TB) map[string][]string {
	paths, _ := filepath.Glob("testdata/*.stan")
	programs := map[string][]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		programs[path] = strings.Split(strings.ReplaceAll(string(text), "\r", ""), "\n")
	}
	if len(programs) == 0 {
		t.Fatal("there are no test programs")
	}
	return programs
}

// A line of a test program may say what error it causes, or the type of what it prints.
func TestMarkedErrors(t *testing.T) {
	for path, lines := range testPrograms(t) {
		for i, line := range lines {
			_, want, marked := strings.Cut(line, errorMark)
			if !marked {
				continue
			}
			_, _, err := check(withOneError(lines, i))
			if fault, ok := errors.AsType[*syntax.Error](err); !ok || fault.Line != i+1 || !strings.Contains(fault.Err.Error(), want) {
				t.Errorf("%s:%d gave %v\nwant %s", path, i+1, err, want)
			}
		}
	}
}

func TestMarkedTypes(t *testing.T) {
	for path, lines := range testPrograms(t) {
		program, info, err := check(withOneError(lines, -1))
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		left := strings.Count(strings.Join(lines, "\n"), typeMark)
		for _, block := range slices.DeleteFunc(program.Blocks[:], func(b *syntax.Block) bool { return b == nil }) {
			for _, s := range block.Stmts {
				place := program.Sources.Position(s.Pos())
				if _, want, marked := strings.Cut(place.Text, typeMark); marked {
					left--
					if got := info.Types[s.(*syntax.Print).Args[0].ID()].String(); got != want {
						t.Errorf("%s:%d has the type %s, want %s", path, place.Line, got, want)
					}
				}
			}
		}
		if left != 0 {
			t.Errorf("%s has %d marks that were not checked", path, left)
		}
	}
}

func TestTables(t *testing.T) {
	program, info, err := check(`
		functions { real lchoose(real n, real k) { real local; return n; } }
		data { int y; }
		parameters { real rate; }
		model { real local; y ~ poisson(rate) T[1, ]; target += lchoose(y, 2); target += fabs(rate); }`)
	if err != nil {
		t.Fatal(err)
	}
	model := program.Blocks[syntax.Model].Stmts
	if rate := info.Globals[syntax.Parameters][0]; rate.Slot != 1 || info.Vars[model[0].ID()].Slot != 2 || info.NumSlots != 3 {
		t.Errorf("rate has slot %d of %d", rate.Slot, info.NumSlots)
	}
	density, truncation := info.Callees[model[1].ID()], info.Truncations[model[1].ID()]
	if density.Builtin.Name != "poisson_lpmf" || !density.Unnormalized || !truncation.Discrete || truncation.LCCDF.Builtin.Name != "poisson_lccdf" {
		t.Errorf("the ~ statement has %+v and %+v", density, truncation)
	}
	if own := info.Callees[model[2].(*syntax.Increment).X.ID()].User; own == nil || own.NumSlots != 3 {
		t.Errorf("the program's own lchoose is %+v", own)
	}
	if len(info.Notes) != 2 || !strings.Contains(info.Notes[0].Message, "own definition") || !strings.Contains(info.Notes[1].Message, "fabs is older") {
		t.Errorf("the notes are %v", info.Notes)
	}
}

func TestListedNamesMatchTheLibrary(t *testing.T) {
	for _, name := range builtin.Names() {
		if isUnsupported(name) {
			t.Errorf("%s is in the library, but is listed as not supported", name)
		}
	}
	for name := range dataArguments {
		if builtin.Lookup(name) == nil {
			t.Errorf("%s is not in the library", name)
		}
	}
}

func FuzzCheck(f *testing.F) {
	for _, lines := range testPrograms(f) {
		f.Add(withOneError(lines, -1))
	}
	f.Add("parameters { vector[2] x; } model { for (i in 1:2) x[i] ~ normal({1, 2.0}[i], exp(x' * x)) T[0, ]; }")
	f.Fuzz(func(t *testing.T, text string) {
		_, _, err := check(text)
		if fault, ok := errors.AsType[*syntax.Error](err); err != nil && (!ok || fault.Line < 1) {
			t.Errorf("the error has no place: %v", err)
		}
	})
}

package chains

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/text/textfile"
)

// CODA, the format of BUGS and JAGS, has an index with a line "name first last" for each variable.
// These are line numbers in each chain's file, whose lines are "iteration value".

type codaVariable struct {
	name        string
	first, last int
	column      int
}

// parseIndexLine allows spaces in a name, as in "b[1, 2]".
func parseIndexLine(line []byte) (v codaVariable, ok bool) {
	cells := textfile.Spaces.Split(nil, line)
	n := len(cells) - 2
	if n < 1 || textfile.IsNumber(cells[0]) {
		return v, false
	}
	first, _ := textfile.Number(cells[n], '.')
	last, _ := textfile.Number(cells[n+1], '.')
	if first < 1 || last < first || last > 1e15 || first != math.Trunc(first) || last != math.Trunc(last) {
		return v, false
	}
	return codaVariable{name: textfile.Text(bytes.Join(cells[:n], []byte(" "))), first: int(first), last: int(last)}, true
}

func parseChainLine(line []byte) (iteration, value float64, ok bool) {
	left, rest, _ := textfile.Spaces.Cut(line)
	right, _, more := textfile.Spaces.Cut(rest)
	iteration, isNumber := textfile.Number(left, '.')
	value, isDraw := parseDraw(right, '.')
	return iteration, value, isNumber && isDraw && len(right) > 0 && !more
}

// coda is a set of CODA files being read.
type coda struct {
	index     *input
	files     []*input
	variables []codaVariable // in the order of their lines
	// shared has the iterations at which the first chain has every variable, less its first iteration.
	shared []float64
}

func readCODA(ctx context.Context, inputs []*input, options ReadOptions) (*uneven, error) {
	c, err := sortCODAFiles(inputs)
	if err != nil {
		return nil, err
	}
	names, err := c.readIndex()
	if err != nil {
		return nil, err
	}
	count := func(v codaVariable) int { return v.last - v.first + 1 }
	byCount := func(a, b codaVariable) int { return cmp.Compare(count(a), count(b)) }
	shortest, longest := slices.MinFunc(c.variables, byCount), slices.MaxFunc(c.variables, byCount)
	if err := checkSize(c.index.path, len(names)*len(c.files), count(shortest), options.MaxMemory); err != nil {
		return nil, err
	}
	if err := c.findShared(ctx); err != nil {
		return nil, err
	}
	u, err := newUneven(c.index.path, Schema{Names: names}, slices.Repeat([]int{len(c.shared)}, len(c.files)), options.MaxMemory)
	if err != nil {
		return nil, err
	}
	err = parallel.Try(options.Workers, len(c.files), func(_, chain int) (err error) {
		u.lengths[chain], err = c.fill(ctx, u.Draws, chain)
		return err
	})
	if err != nil {
		return nil, err
	}
	if len(c.shared) < count(longest) {
		u.Truncated = append(u.Truncated, fmt.Sprintf("The index gives %s %d draws, but only %d iterations of %s have every variable, and only those were kept.",
			longest.name, count(longest), len(c.shared), c.files[0].path))
	}
	for _, file := range c.files {
		if file.unlisted {
			u.note("The chain files have lines that %s gives to no variable, and those were not read.", c.index.path)
		}
	}
	return u, nil
}

func (c *coda) readIndex() (names []string, err error) {
	r, err := c.index.source.Read()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	for line, ok := nextRow(r); ok; line, ok = nextRow(r) {
		v, ok := parseIndexLine(line)
		if !ok {
			return nil, fmt.Errorf("%s, line %d: %s is not a name with its first and last line numbers; mend or remove it", c.index.path, r.Line, textfile.Quote(line))
		}
		v.column = len(names)
		if v.column == limits.Variables {
			return nil, tooManyVariables(c.index.path)
		}
		c.variables, names = append(c.variables, v), append(names, v.name)
	}
	if r.Err() != nil || len(names) == 0 {
		return nil, cmp.Or(r.Err(), changedWhileRead(c.index.path))
	}
	slices.SortStableFunc(c.variables, func(a, b codaVariable) int { return cmp.Compare(a.first, b.first) })
	for i, v := range c.variables[1:] {
		if before := c.variables[i]; v.first <= before.last {
			return nil, fmt.Errorf("%s gives line %d to both %q and %q; write the files again", c.index.path, v.first, before.name, v.name)
		}
	}
	return names, nil
}

// walk visits the draws of a chain file, with iterations counted from its first, and calls done
// after each variable. The file may end within the last variable, which cut then says.
func (c *coda) walk(ctx context.Context, file *input, visit func(v *codaVariable, iteration, value float64), done func(v *codaVariable, cut bool) error) error {
	r, err := file.source.Read()
	if err != nil {
		return err
	}
	defer r.Close()
	row, origin := 0, math.NaN()
	for i := range c.variables {
		v := &c.variables[i]
		previous := math.Inf(-1)
		for row < v.last {
			line, ok := nextRow(r)
			iteration, value, isDraw := parseChainLine(line)
			if !isDraw {
				number, text := r.Line, textfile.Quote(line)
				if _, more := nextRow(r); ok && more {
					return fmt.Errorf("%s, line %d: %s is not an iteration and a value, as a CODA chain file has them; mend it, or leave the file out", file.path, number, text)
				}
				break
			}
			row++
			if row%(1<<14) == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if row < v.first {
				file.unlisted = true
				continue
			}
			if iteration <= previous {
				return fmt.Errorf("%s, line %d: the iterations of %q start again, so %s is not this file's index; use files of one run", file.path, r.Line, v.name, c.index.path)
			}
			previous = iteration
			if math.IsNaN(origin) {
				origin = iteration
			}
			visit(v, iteration-origin, value)
		}
		if r.Err() == nil && row < v.first {
			return fmt.Errorf("%s ends after %d draws, before those of %q that %s promises; write the files again, or leave this one out", file.path, row, v.name, c.index.path)
		}
		if err := cmp.Or(r.Err(), done(v, row < v.last)); err != nil {
			return err
		}
	}
	if _, more := nextRow(r); more {
		file.unlisted = true
	}
	return r.Err()
}

func nextRow(r *textfile.Reader) (line []byte, ok bool) {
	for line, ok = r.Next(); ok && !isRow(line); {
		line, ok = r.Next()
	}
	return line, ok
}

// findShared narrows the first variable's iterations to those that each later one has too.
func (c *coda) findShared(ctx context.Context) error {
	next, kept := 0, 0
	return c.walk(ctx, c.files[0], func(v *codaVariable, iteration, _ float64) {
		if v == &c.variables[0] {
			c.shared, kept = append(c.shared, iteration), kept+1
			return
		}
		for next < len(c.shared) && c.shared[next] < iteration {
			next++
		}
		if next < len(c.shared) && c.shared[next] == iteration {
			c.shared[kept] = iteration
			next, kept = next+1, kept+1
		}
	}, func(v *codaVariable, _ bool) error {
		if kept == 0 {
			return fmt.Errorf("%s: %q was monitored at none of the iterations that the variables before it share; remove its line from the index, and diagnose it apart", c.index.path, v.name)
		}
		c.shared, next, kept = c.shared[:kept], 0, 0
		return nil
	})
}

// fill reads one chain, and returns its length.
func (c *coda) fill(ctx context.Context, d *Draws, chain int) (length int, err error) {
	file, draw := c.files[chain], 0
	err = c.walk(ctx, file, func(v *codaVariable, iteration, value float64) {
		if draw < len(c.shared) && iteration == c.shared[draw] {
			d.columns[v.column][chain*d.stride+draw] = value
			draw++
		}
	}, func(v *codaVariable, cut bool) error {
		if draw < len(c.shared) && !cut {
			return fmt.Errorf("%s has %q at other iterations than %s; use files of one run", file.path, v.name, c.files[0].path)
		}
		length, draw = draw, 0
		return nil
	})
	return length, err
}

// Package batch reads a TOML plan of many jobs, whose keys are the flags of a command, and runs it.
package batch

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/internal/text/wording"
)

// Setting is a flag's name and value, as it would be typed.
type Setting struct {
	Key, Value string
	Line       int
	// Inherited is true if it stands at the top of the plan, rather than in the job.
	Inherited bool
}

// Job is one run. Folder is its name made safe for a file system, and is unique in the plan.
type Job struct {
	Name, Folder, Model, Data string
	Settings                  []Setting
}

// Plan is the jobs, and the settings at the top that concern the whole batch.
type Plan struct {
	Path     string
	Jobs     []Job
	Settings []Setting
}

// Keys lists what a plan may hold, besides name, model, data and values.
type Keys struct{ Job, Batch []string }

// Read reads a plan, and gives a job for each combination of the values of its lists.
func Read(path string, keys Keys) (*Plan, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	plan := &Plan{Path: path}
	sections, err := plan.parse(text)
	if err != nil {
		return nil, err
	}
	if err := plan.checkKeys(sections, keys); err != nil {
		return nil, err
	}
	var shared []entry
	for _, e := range sections[0].entries {
		if slices.Contains(keys.Batch, e.key) {
			plan.Settings = append(plan.Settings, e.alternatives[0]...)
		} else {
			shared = append(shared, e)
		}
	}
	for _, job := range sections[1:] {
		if err := plan.expand(job, shared); err != nil {
			return nil, err
		}
	}
	plan.nameFolders()
	return plan, nil
}

// readText returns a plan in UTF-8, as TOML must be, whatever encoding an editor saved it in.
func readText(path string) ([]byte, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the plan: %w", err)
	}
	reader, err := textfile.FromBytes(path, raw).Read()
	if err != nil {
		return nil, fmt.Errorf("%s is not text; a plan is a TOML file, as 'manychain batch --help' shows", path)
	}
	defer reader.Close()
	var text []byte
	for line, ok := reader.Next(); ok; line, ok = reader.Next() {
		text = append(append(text, textfile.Text(line)...), '\n')
	}
	return text, reader.Err()
}

// Errorf reports a fault on a line of the plan.
func (p *Plan) Errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %w", p.Path, line, fmt.Errorf(format, args...))
}

// Resolve makes a path relative to the plan.
func (p *Plan) Resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(p.Path), path)
}

// section is the top of the plan, or one [[job]].
type section struct {
	line    int
	entries []entry
}

// parse returns the top of the plan, and then its jobs.
func (p *Plan) parse(text []byte) ([]section, error) {
	var top tomlTable
	if err := toml.Unmarshal(text, &top); err != nil {
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, column := syntax.Position()
			return nil, fmt.Errorf("%s, line %d, column %d: %s", p.Path, line, column, strings.TrimPrefix(err.Error(), "toml: "))
		}
		return nil, fmt.Errorf("%s: %w", p.Path, err)
	}
	tables := append([]tomlTable{top}, takeJobs(top)...)
	lines := keyLines(text)
	sections := make([]section, len(tables))
	for i, values := range tables {
		lineOf := func(key string) int {
			if line, found := lines[place{i, key}]; found {
				return line
			}
			return lines[place{0, "job"}] // the jobs are written inline
		}
		sections[i].line = lineOf("")
		keys := slices.Sorted(maps.Keys(values))
		slices.SortStableFunc(keys, func(a, b string) int { return lineOf(a) - lineOf(b) })
		for _, key := range keys {
			entries, err := entriesOf(Setting{Key: key, Line: lineOf(key), Inherited: i == 0}, values[key])
			if err != nil {
				return nil, p.Errorf(lineOf(key), "%w", err)
			}
			sections[i].entries = append(sections[i].entries, entries...)
		}
	}
	return sections, nil
}

// place is a key in a section; the empty key is the section's own heading.
type place struct {
	section int
	key     string
}

// keyLines finds the line of every key, which the decoder forgets.
func keyLines(text []byte) map[place]int {
	lines := map[place]int{}
	var parser unstable.Parser
	jobs, line, counted, inSubtable := 0, 1, 0, false
	for parser.Reset(text); parser.NextExpression(); {
		expression := parser.Expression()
		var path []string
		for parts := expression.Key(); parts.Next(); {
			offset := int(parts.Node().Raw.Offset)
			line, counted = line+bytes.Count(text[counted:offset], []byte("\n")), offset
			path = append(path, string(parts.Node().Data))
		}
		switch heading := expression.Kind != unstable.KeyValue; {
		case !heading && !inSubtable:
			lines[place{jobs, path[0]}] = line
		case !heading:
		case path[0] != "job" || len(path) == 1 && expression.Kind == unstable.Table:
			lines[place{0, path[0]}], inSubtable = line, true
		case len(path) > 1:
			lines[place{jobs, path[1]}], inSubtable = line, true
		default:
			jobs++
			lines[place{jobs, ""}], inSubtable = line, false
		}
	}
	return lines
}

func (p *Plan) checkKeys(sections []section, keys Keys) error {
	known := []string{"name", "model", "data", valuesKey}
	for _, key := range keys.Job {
		if !slices.Contains(known, key) {
			known = append(known, key)
		}
	}
	for i, s := range sections {
		for _, e := range s.entries {
			ofBatch := slices.Contains(keys.Batch, e.key)
			switch {
			case e.key == "job":
				return p.Errorf(e.line, "start each job with a line [[job]]")
			case ofBatch && i > 0:
				return p.Errorf(e.line, "%s holds for the whole batch; move it above the first [[job]]", e.key)
			case ofBatch && len(e.alternatives) > 1:
				return p.Errorf(e.line, "%s holds for the whole batch; give it one value", e.key)
			case !ofBatch && !slices.Contains(known, e.key):
				if likely := wording.Nearest(e.key, slices.Concat(known, keys.Batch)); likely != "" {
					return p.Errorf(e.line, "unknown key %q; did you mean %s?", e.key, likely)
				}
				return p.Errorf(e.line, "unknown key %q; a job's keys are %s", e.key, strings.Join(known, ", "))
			}
		}
	}
	if len(sections) == 1 {
		return fmt.Errorf("%s has no jobs; start each with a line [[job]]", p.Path)
	}
	return nil
}

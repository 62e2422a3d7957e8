package batch

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/manychain/manychain/cmd/manychain/internal/job"
)

const mostJobs = 100_000

// rivals lists the keys at the top that a job's key replaces, besides its own.
var rivals = map[string][]string{"draws": {"until-ess", "max-draws"}, "until-ess": {"draws"}, "max-draws": {"draws"}}

// expand adds a job for each combination of alternatives, the last key varying fastest.
func (p *Plan) expand(own section, shared []entry) error {
	entries := append(slices.DeleteFunc(slices.Clone(shared), func(top entry) bool {
		return slices.ContainsFunc(own.entries, func(e entry) bool {
			return e.key == top.key && e.label == top.label && (e.label != e.key || !isTable(e.key)) || slices.Contains(rivals[e.key], top.key)
		})
	}), own.entries...)
	combinations := 1
	for _, e := range entries {
		combinations *= len(e.alternatives)
		if len(p.Jobs)+combinations > mostJobs {
			return p.Errorf(own.line, "the plan has more than %d jobs, the limit; split it", mostJobs)
		}
	}
	for combination := range combinations {
		var next Job
		var varied []string
		period := combinations
		for _, e := range entries {
			period /= len(e.alternatives)
			for _, setting := range e.alternatives[combination/period%len(e.alternatives)] {
				if err := checkModel(setting); err != nil {
					return p.Errorf(setting.Line, "%w", err)
				}
				next.set(setting)
				if len(e.alternatives) > 1 {
					varied = append(varied, setting.inName())
				}
			}
		}
		if next.Model == "" || next.Data == "" && !isProgram(next.Model) || next.Data == "-" {
			return p.Errorf(own.line, "this job needs the keys model and data, the path of a file")
		}
		if name := stem(cmp.Or(next.Data, next.Model)); next.Name == "" && !slices.Contains(varied, name) {
			next.Name = name
		}
		next.Name = strings.Join(append([]string{cmp.Or(next.Name, "job")}, varied...), "_")
		p.resolvePaths(&next)
		p.Jobs = append(p.Jobs, next)
	}
	return nil
}

func checkModel(setting Setting) error {
	if setting.Key != "model" {
		return nil
	}
	_, err := job.KindOf(setting.Value)
	return err
}

func isProgram(model string) bool {
	kind, err := job.KindOf(model)
	return err == nil && kind.IsProgram()
}

func (p *Plan) resolvePaths(j *Job) {
	if j.Data != "" {
		j.Data = p.Resolve(j.Data)
	}
	if isProgram(j.Model) {
		j.Model = p.Resolve(j.Model)
	}
	for i, setting := range j.Settings {
		if setting.Key == "init" {
			j.Settings[i].Value = p.Resolve(setting.Value)
		}
	}
}

func (j *Job) set(setting Setting) {
	switch setting.Key {
	case "name":
		j.Name = setting.Value
	case "model":
		j.Model = setting.Value
	case "data":
		j.Data = setting.Value
	case valuesKey:
		setting.Key = "data" // the flag, whose name a plan gives to the data file
		j.Settings = append(j.Settings, setting)
	default:
		j.Settings = append(j.Settings, setting)
	}
}

func (s Setting) inName() string {
	switch s.Key {
	case "data", "model":
		return stem(s.Value)
	case "init":
		return s.Key + "=" + stem(s.Value)
	case "name", "prior", valuesKey:
		return s.Value
	}
	return s.Key + "=" + s.Value
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// nameFolders numbers repeated names, and gives each job a folder name that is safe on every
// system, including those that ignore case.
func (p *Plan) nameFolders() {
	const longest = 200
	taken, repeats := map[string]bool{}, map[string]int{}
	for i := range p.Jobs {
		j := &p.Jobs[i]
		safe := strings.TrimLeft(strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_=.,+", r) {
				return r
			}
			return '_'
		}, j.Name), ".-")
		safe = cmp.Or(strings.ToValidUTF8(safe[:min(len(safe), longest)], ""), "job")
		suffix := ""
		for taken[strings.ToLower(safe+suffix)] {
			repeats[safe]++
			suffix = fmt.Sprintf("_%d", repeats[safe]+1)
		}
		j.Name, j.Folder = j.Name+suffix, safe+suffix
		taken[strings.ToLower(j.Folder)] = true
	}
}

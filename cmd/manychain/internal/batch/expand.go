package batch

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

const mostJobs = 100_000

// rivals lists the keys at the top that a job's key replaces, besides its own.
var rivals = map[string][]string{"draws": {"until-ess", "max-draws"}, "until-ess": {"draws"}, "max-draws": {"draws"}}

// expand adds a job for each combination of alternatives, the last key varying fastest.
func (p *Plan) expand(job section, shared []entry) error {
	entries := append(slices.DeleteFunc(slices.Clone(shared), func(top entry) bool {
		return slices.ContainsFunc(job.entries, func(own entry) bool {
			return own.label == top.label && own.label != "prior" || slices.Contains(rivals[own.key], top.key)
		})
	}), job.entries...)
	combinations := 1
	for _, e := range entries {
		combinations *= len(e.alternatives)
		if len(p.Jobs)+combinations > mostJobs {
			return p.Errorf(job.line, "the plan has more than %d jobs, the limit; split it", mostJobs)
		}
	}
	for combination := range combinations {
		var next Job
		var varied []string
		period := combinations
		for _, e := range entries {
			period /= len(e.alternatives)
			for _, setting := range e.alternatives[combination/period%len(e.alternatives)] {
				next.set(setting)
				if len(e.alternatives) > 1 {
					varied = append(varied, setting.inName())
				}
			}
		}
		if next.Model == "" || next.Data == "" || next.Data == "-" {
			return p.Errorf(job.line, "this job needs the keys model and data, the path of a file")
		}
		if next.Name == "" && !slices.Contains(varied, stem(next.Data)) {
			next.Name = stem(next.Data)
		}
		next.Name = strings.Join(append([]string{cmp.Or(next.Name, "job")}, varied...), "_")
		next.Data = p.Resolve(next.Data)
		p.Jobs = append(p.Jobs, next)
	}
	return nil
}

func (j *Job) set(setting Setting) {
	switch setting.Key {
	case "name":
		j.Name = setting.Value
	case "model":
		j.Model = setting.Value
	case "data":
		j.Data = setting.Value
	default:
		j.Settings = append(j.Settings, setting)
	}
}

func (s Setting) inName() string {
	switch s.Key {
	case "data":
		return stem(s.Value)
	case "name", "model", "prior":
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
		job := &p.Jobs[i]
		safe := strings.TrimLeft(strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_=.,+", r) {
				return r
			}
			return '_'
		}, job.Name), ".-")
		safe = cmp.Or(strings.ToValidUTF8(safe[:min(len(safe), longest)], ""), "job")
		suffix := ""
		for taken[strings.ToLower(safe+suffix)] {
			repeats[safe]++
			suffix = fmt.Sprintf("_%d", repeats[safe]+1)
		}
		job.Name, job.Folder = job.Name+suffix, safe+suffix
		taken[strings.ToLower(job.Folder)] = true
	}
}

package batch

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The decoder gives values of no fixed type. They go no further than this file.
type (
	tomlValue = any
	tomlTable = map[string]tomlValue
)

// entry is one key of a section, or one prior. A list gives it several alternatives.
type entry struct {
	key, label   string
	line         int
	alternatives [][]Setting
}

// takeJobs removes the list of jobs from the top of a plan, if it is one.
func takeJobs(top tomlTable) []tomlTable {
	list, _ := top["job"].([]tomlValue)
	var jobs []tomlTable
	for _, item := range list {
		job, ok := item.(tomlTable)
		if !ok {
			return nil
		}
		jobs = append(jobs, job)
	}
	if len(jobs) > 0 {
		delete(top, "job")
	}
	return jobs
}

// valuesKey stands for the flag --data, since the key data names the data file.
const valuesKey = "values"

// isTable reports whether a key takes a table of names, whose entries add up.
func isTable(key string) bool { return key == "prior" || key == valuesKey }

// entriesOf gives each name of a table an entry of its own, so that a job can replace just one.
func entriesOf(setting Setting, value tomlValue) ([]entry, error) {
	values, prefix := tomlTable{setting.Key: value}, func(string) string { return "" }
	spellItem := spell
	if table, ok := value.(tomlTable); ok && (isTable(setting.Key) || setting.Key == "data") {
		values, prefix = flatten("", table), func(name string) string { return name + "=" }
		if setting.Key != "prior" {
			setting.Key, spellItem = valuesKey, spellJSON
		}
	}
	if setting.Key == "missing" {
		spellItem = spellEach
	}
	var entries []entry
	for _, label := range slices.Sorted(maps.Keys(values)) {
		items, isList := values[label].([]tomlValue)
		if !isList {
			items = []tomlValue{values[label]}
		}
		if len(items) == 0 {
			return nil, fmt.Errorf("the list of %s is empty", label)
		}
		if setting.Key == "missing" || setting.Key == "time" {
			items = []tomlValue{items} // The marks, or the parts of a date, belong to one job.
		}
		e := entry{key: setting.Key, label: label, line: setting.Line}
		for _, item := range items {
			var alternative []Setting
			for _, text := range spellItem(item) {
				setting.Value = prefix(label) + text
				alternative = append(alternative, setting)
			}
			e.alternatives = append(e.alternatives, alternative)
		}
		entries = append(entries, e)
	}
	return entries, nil
}

// flatten undoes TOML's reading of an unquoted w.alpha as a table.
func flatten(prefix string, table tomlTable) tomlTable {
	flat := tomlTable{}
	for name, value := range table {
		if inner, ok := value.(tomlTable); ok {
			maps.Copy(flat, flatten(prefix+name+".", inner))
		} else {
			flat[prefix+name] = value
		}
	}
	return flat
}

// spell writes a value as a flag takes it: a list with commas, and a table as one NAME=VALUE for each key.
func spell(value tomlValue) (texts []string) {
	switch value := value.(type) {
	case tomlTable:
		flat := flatten("", value)
		for _, name := range slices.Sorted(maps.Keys(flat)) {
			texts = append(texts, name+"="+strings.Join(spell(flat[name]), ""))
		}
		return texts
	case []tomlValue:
		for _, item := range value {
			texts = append(texts, spell(item)...)
		}
		return []string{strings.Join(texts, ",")}
	}
	return []string{fmt.Sprint(value)}
}

// spellEach writes a list as a repeatable flag takes it, one item at a time.
func spellEach(value tomlValue) (texts []string) {
	list, _ := value.([]tomlValue)
	for _, item := range list {
		texts = append(texts, spell(item)...)
	}
	return texts
}

// spellJSON writes the value of a Stan program's data variable. A string holds JSON already.
func spellJSON(value tomlValue) []string {
	list, isList := value.([]tomlValue)
	if !isList {
		return spell(value)
	}
	var items []string
	for _, item := range list {
		items = append(items, spellJSON(item)...)
	}
	return []string{"[" + strings.Join(items, ",") + "]"}
}

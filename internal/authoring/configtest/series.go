package configtest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/message/spelling"
	"github.com/sidecar/sidecar/internal/output/exposition"
)

// A series is a name with labels and, if it is a sample, a value.
type series struct {
	name   string
	labels map[string]string
	value  float64
}

func (s series) String() string {
	if len(s.labels) == 0 {
		return s.name
	}
	return s.name + "{" + string(exposition.NewLabels(s.labels)) + "}"
}

// selects reports whether other has s's name and at least its labels. As in PromQL, an empty label is an absent one.
func (s series) selects(other series) bool {
	for name, value := range s.labels {
		if other.labels[name] != value {
			return false
		}
	}
	return s.name == other.name
}

// A seriesIndex finds what an expectation selects without a look at every series.
type seriesIndex struct {
	all []series
	// having lists the positions of the series with a name, label and value. With only a name, it lists them all.
	having map[[3]string][]int
}

func newSeriesIndex(all []series) seriesIndex {
	x := seriesIndex{all, map[[3]string][]int{}}
	for at, s := range all {
		x.having[[3]string{s.name}] = append(x.having[[3]string{s.name}], at)
		for label, value := range s.labels {
			x.having[[3]string{s.name, label, value}] = append(x.having[[3]string{s.name, label, value}], at)
		}
	}
	return x
}

// selected returns the positions of the series that want selects.
func (x seriesIndex) selected(want series) []int {
	fewest := x.having[[3]string{want.name}]
	for label, value := range want.labels {
		if some := x.having[[3]string{want.name, label, value}]; value != "" && len(some) < len(fewest) {
			fewest = some
		}
	}
	return slices.DeleteFunc(slices.Clone(fewest), func(at int) bool { return !want.selects(x.all[at]) })
}

// parseSeries reads NAME or NAME{label="x", ...}, and returns what follows.
func parseSeries(text string) (s series, rest string, err error) {
	name, rest, labelled := strings.Cut(text, "{")
	s = series{name: strings.TrimSpace(name), labels: map[string]string{}}
	for labelled {
		rest = strings.TrimLeft(rest, ", ")
		if after, closed := strings.CutPrefix(rest, "}"); closed {
			return s, after, nil
		}
		label, after, _ := strings.Cut(rest, "=")
		label, after = strings.TrimSpace(label), strings.TrimSpace(after)
		value, size := unquote(after)
		if size == 0 || !lang.IsLabelName(label) {
			return s, "", errors.New(`its labels cannot be read; write them as {queue="orders"}, and the whole in 'single quotes'`)
		}
		s.labels[label], rest = value, after[size:]
	}
	return s, "", nil
}

// unquote reads a label's value as the text format spells it, and returns its size there: 0 if there is none.
func unquote(text string) (string, int) {
	for i := 1; i < len(text) && text[0] == '"'; i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return exposition.Labels("l=" + text[:i+1]).Map()["l"], i + 1
		}
	}
	return "", 0
}

func parseSample(text string) (series, error) {
	s, value, err := parseSeries(text)
	if !strings.Contains(text, "{") {
		s.name, value, _ = strings.Cut(text, " ")
	}
	if err != nil {
		return s, err
	}
	if s.value, err = strconv.ParseFloat(strings.TrimSpace(value), 64); err != nil {
		return s, errors.New(`it needs a name and a number, as in queue_messages{queue="orders"} 12`)
	}
	return s, nil
}

func parseFiring(text string, target *config.Target) (series, error) {
	var names []string
	for _, m := range target.Monitors {
		if m.Name == text { // whatever characters it has
			return series{name: text}, nil
		}
		names = append(names, m.Name)
	}
	s, rest, err := parseSeries(text)
	if err == nil && (rest != "" || !slices.Contains(names, s.name)) {
		err = fmt.Errorf("the target has no such monitor; %s", spelling.Hint(s.name, names))
	}
	return s, err
}

// sameValue allows for the last digits of a float, which a person would not write out.
func sameValue(a, b float64) bool {
	whole := a == math.Trunc(a) && b == math.Trunc(b)
	return a == b || math.IsNaN(a) && math.IsNaN(b) || !whole && math.Abs(a-b) <= 1e-9*math.Min(math.Abs(a), math.Abs(b))
}

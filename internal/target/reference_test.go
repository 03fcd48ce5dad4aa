package target

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
)

const (
	width = 12 // seconds
	reach = width + width/4
)

// A record keeps every value that a series has had.
type record []struct{ second, value float64 }

// growths returns each increase, and its rate, that the window allows: since a value of between
// width and reach ago or, if there is none, the oldest one within reach. With no window, since the value before.
func (r record) growths(windowed bool) (increases, rates []float64) {
	now, increase := r[len(r)-1].second, 0.0
	for i := len(r) - 2; i >= 0; i-- {
		if increase += r[i+1].value; r[i+1].value >= r[i].value {
			increase -= r[i].value
		}
		oldest := !windowed || i == 0 || now-r[i-1].second > reach
		if oldest || now-r[i].second >= width {
			increases, rates = append(increases, increase), append(rates, increase/(now-r[i].second))
		}
		if oldest {
			break
		}
	}
	return increases, rates
}

// summaries returns each mean and greatest value that the window allows.
func (r record) summaries() (means, peaks []float64) {
	for back := float64(width); back < reach; back++ {
		sum, peak, n := 0.0, 0.0, 0.0
		for _, v := range r {
			if r[len(r)-1].second-v.second <= back {
				sum, peak, n = sum+v.value, max(peak, v.value), n+1
			}
		}
		means, peaks = append(means, sum/n), append(peaks, peak)
	}
	return means, peaks
}

func TestWhatIsRememberedAgreesWithKeepingEverySample(t *testing.T) {
	const module = `interval: 1s, metrics: [
		{name: last_rate, path: '$.{q}', expr: rate(n)}, {name: rate, path: '$.{q}', expr: 'rate(n, "12s")'},
		{name: increase, path: '$.{q}', expr: 'increase(n, "12s")'}, {name: mean, path: '$.{q}', expr: 'avg_over(n, "12s")'},
		{name: level, path: '$.{q}.n', window: 12s}],
		monitors: [{name: m, path: '$.{q}.n', gauge: {rate: true, high: 9}}]`
	modules := []*config.Module{compile(t, module), compile(t, module)}
	rapid.Check(t, func(t *rapid.T) {
		target, records, counts := New("", modules[0], Hooks{}), map[string]record{}, map[string]int{}
		for poll, second := 0, 0; poll < 40; poll++ {
			second += rapid.SampledFrom([]int{1, 1, 1, 2, 5}).Draw(t, "gap")
			now, mishap := time.Unix(int64(second), 0), rapid.IntRange(0, 9).Draw(t, "mishap")
			if mishap == 9 {
				target.Observe(extract.Document{Bytes: []byte("down")}, nil, now, now)
				continue
			} else if mishap == 8 {
				target.Configure(modules[poll%2], now)
			}
			var members, seen []string
			for _, q := range rapid.Permutation([]string{"a", "b", "c"}).Draw(t, "order") {
				step := rapid.IntRange(-2, 20).Draw(t, "step")
				if counts[q] += max(step, 0); step == -1 {
					members = append(members, `"`+q+`":{}`)
					continue
				} else if step == -2 {
					counts[q] /= 3
				}
				members, seen = append(members, fmt.Sprintf(`"%s":{"n":%d}`, q, counts[q])), append(seen, q)
				records[q] = append(records[q], struct{ second, value float64 }{float64(second), float64(counts[q])})
			}
			target.Observe(extract.Document{Bytes: []byte("{" + strings.Join(members, ",") + "}")}, nil, now, now)

			lines := linesOf(target.current, "")
			for _, q := range seen {
				r := records[q]
				_, last := r.growths(false)
				increases, rates := r.growths(true)
				means, peaks := r.summaries()
				if len(r) > 1 && r[len(r)-1].second-r[len(r)-2].second > reach {
					increases = nil
				}
				for name, allowed := range map[string][]float64{
					"last_rate": last, "sidecar_monitor_value": last, "rate": rates, "increase": increases, "mean": means, "level_avg": means, "level_max": peaks,
				} {
					at := slices.IndexFunc(lines, func(l string) bool { return strings.HasPrefix(l, name+"{") && strings.Contains(l, `q="`+q+`"`) })
					got := math.NaN()
					if at >= 0 {
						got, _ = strconv.ParseFloat(strings.Fields(lines[at])[1], 64)
					}
					if (at >= 0 || allowed != nil) && !slices.ContainsFunc(allowed, func(want float64) bool { return math.Abs(got-want) < 1e-9 }) {
						t.Fatalf("%s of %s is %v, and none of %v, after %v", name, q, got, allowed, r)
					}
				}
			}
		}
	})
}

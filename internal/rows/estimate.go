package rows

import "github.com/ddbd/ddbd/internal/value"

// EstimateDistinct estimates how many different values there are among count words, of which
// at returns one. A skewed column counts as having fewer: the result is the number of equally
// likely values that would make two words equal as often, which is what the size of a join
// depends on (Simpson, "Measurement of diversity", 1949). The same words give the same result.
func EstimateDistinct(count int, at func(i int) value.Word) float64 {
	const maxSampled = 1024
	sampled := min(count, maxSampled)
	seen := NewSet(1)
	var times []int
	equalPairs := 0
	word := make([]value.Word, 1)
	for i := range sampled {
		// Each stretch of the words gives one from a scattered place, so that no period misleads.
		start, end := i*count/sampled, (i+1)*count/sampled
		word[0] = at(start + int(value.Mix(uint64(i+1))%uint64(end-start)))
		number, isNew := seen.Add(word)
		if isNew {
			times = append(times, 0)
		}
		equalPairs += times[number]
		times[number]++
	}
	if equalPairs == 0 {
		return float64(count)
	}
	chanceOfEqual := float64(2*equalPairs) / float64(sampled*(sampled-1))
	return float64(count) / (1 + float64(count-1)*chanceOfEqual)
}

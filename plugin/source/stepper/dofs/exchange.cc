#include "stepper/dofs/exchange.h"

#include <algorithm>
#include <numeric>

namespace tgm::stepper
{
namespace
{
// Finds the place of a key in a list.
class Directory
{
public:
  explicit Directory(const std::vector<Index> &keys) : size(keys.size())
  {
    const auto gap = [](Index a, Index b) { return b != a + 1; };
    if (std::adjacent_find(keys.begin(), keys.end(), gap) == keys.end())
    {
      first = keys.empty() ? 0 : keys[0];
      return;
    }
    if (const Index largest = *std::max_element(keys.begin(), keys.end()); largest < 2 * size)
    {
      table.assign(largest + 1, size);
      for (std::size_t place = size; place-- > 0;)
        table[keys[place]] = place;
      return;
    }
    for (std::size_t place = 0; place < size; ++place)
      sorted.emplace_back(keys[place], place);
    std::sort(sorted.begin(), sorted.end());
  }

  // The list's size, if the key is not in it.
  std::size_t find(Index key) const
  {
    if (!table.empty())
      return key < table.size() ? table[key] : size;
    if (sorted.empty())
      return std::min<Index>(key - first, size);
    const auto found = std::lower_bound(sorted.begin(), sorted.end(), Entry(key, 0));
    return found != sorted.end() && found->first == key ? found->second : size;
  }

private:
  using Entry = std::pair<Index, std::size_t>;

  std::size_t size;
  // One of these, for keys that are consecutive, dense or neither.
  Index first = 0;
  std::vector<std::size_t> table;
  std::vector<Entry> sorted;
};

using Counts = Communicator::Counts;

Counts starts(const Counts &counts)
{
  Counts result(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), result.begin() + 1);
  return result;
}

template <typename T>
std::vector<T> all_to_all(const Communicator &communicator, const T *items, const Counts &n_sent,
                          const Counts &n_received)
{
  std::vector<T> received(starts(n_received).back());
  communicator.all_to_all(sizeof(T), items, n_sent, received.data(), n_received);
  return received;
}

// Items on their way to given ranks, and answers on their way back.
struct Mail
{
  Mail(const Communicator &communicator, const std::vector<Index> &items,
       const std::vector<Index> &ranks)
    : communicator(communicator), n_sent(communicator.size())
  {
    for (const Index rank : ranks)
      ++n_sent[rank];
    const Counts one_each(communicator.size(), 1);
    n_received = all_to_all(communicator, n_sent.data(), one_each, one_each);
    Counts next = starts(n_sent);
    std::vector<Index> sorted(items.size());
    for (std::size_t k = 0; k < items.size(); ++k)
      sorted[places.emplace_back(next[ranks[k]]++)] = items[k];
    received = all_to_all(communicator, sorted.data(), n_sent, n_received);
  }

  // Takes one answer per received item, and gives one per sent item.
  std::vector<Index> answer(const std::vector<Index> &answers) const
  {
    const std::vector<Index> sorted = all_to_all(communicator, answers.data(), n_received, n_sent);
    std::vector<Index> result(places.size());
    for (std::size_t k = 0; k < places.size(); ++k)
      result[k] = sorted[places[k]];
    return result;
  }

  Communicator communicator;
  Counts n_sent, n_received;
  std::vector<std::size_t> places;
  std::vector<Index> received;
};

// A rank that offers each missing key, or `nothing`. Rank key % size keeps track of a key.
std::vector<Index> find_owners(const Communicator &communicator, const std::vector<Index> &offered,
                               const std::vector<Index> &missing)
{
  const auto to_keepers = [&](const std::vector<Index> &keys)
  {
    std::vector<Index> keepers = keys;
    for (Index &keeper : keepers)
      keeper %= communicator.size();
    return Mail(communicator, keys, keepers);
  };
  const Mail offers = to_keepers(offered);
  std::vector<Index> senders;
  for (int rank = 0; rank < communicator.size(); ++rank)
    senders.insert(senders.end(), offers.n_received[rank], rank);
  senders.push_back(Exchange::nothing);

  const Directory directory(offers.received);
  const Mail questions = to_keepers(missing);
  std::vector<Index> owners = questions.received;
  for (Index &owner : owners)
    owner = senders[directory.find(owner)];
  return questions.answer(owners);
}
} // namespace

Exchange::Exchange(const Communicator &communicator, const std::vector<Index> &offered,
                   const std::vector<Index> &wanted)
  : communicator(communicator), n_offered(offered.size()), places(wanted.size())
{
  const Directory directory(offered);
  std::vector<Index> missing;
  for (std::size_t k = 0; k < wanted.size(); ++k)
    if ((places[k] = directory.find(wanted[k])) == n_offered && wanted[k] != nothing)
      missing.push_back(wanted[k]);
  is_local = !communicator.any(!missing.empty());
  if (is_local)
    return;
  std::sort(missing.begin(), missing.end());
  missing.erase(std::unique(missing.begin(), missing.end()), missing.end());
  const std::vector<Index> owners = communicator.size() > 1
                                      ? find_owners(communicator, offered, missing)
                                      : std::vector<Index>{nothing};
  complete = !communicator.any(std::count(owners.begin(), owners.end(), nothing) > 0);
  is_local = !complete;
  if (!complete)
    return;

  const Mail requests(communicator, missing, owners);
  n_sent = requests.n_received;
  n_received = requests.n_sent;
  for (const Index key : requests.received)
    sent_places.push_back(directory.find(key));
  const Directory requested(missing);
  for (std::size_t k = 0; k < wanted.size(); ++k)
    if (places[k] == n_offered && wanted[k] != nothing)
      places[k] = n_offered + 1 + requests.places[requested.find(wanted[k])];
}

void Exchange::fetch(const Entries &offered, Entries &wanted) const
{
  pool.assign(1, 0.);
  if (!is_local)
  {
    Entries sent(sent_places.size());
    for (std::size_t k = 0; k < sent.size(); ++k)
      sent[k] = offered[sent_places[k]];
    const Entries received = all_to_all(communicator, sent.data(), n_sent, n_received);
    pool.insert(pool.end(), received.begin(), received.end());
  }
  wanted.resize(places.size());
  for (std::size_t k = 0; k < places.size(); ++k)
    wanted[k] = places[k] < n_offered ? offered[places[k]] : pool[places[k] - n_offered];
}

void Exchange::sum_back(const Entries &wanted, Entries &offered) const
{
  offered.assign(n_offered + 1 + starts(n_received).back(), 0.);
  for (std::size_t k = 0; k < places.size(); ++k)
    offered[places[k]] += wanted[k];
  if (!is_local)
  {
    const Entries sums =
      all_to_all(communicator, offered.data() + n_offered + 1, n_received, n_sent);
    for (std::size_t k = 0; k < sums.size(); ++k)
      offered[sent_places[k]] += sums[k];
  }
  offered.resize(n_offered);
}
} // namespace tgm::stepper

import { Component, memo, useRef, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { memoizeOne, memoizeWeak } from 'memokit/lite';

const TEAMS = [
  { name: 'Billing', tickets: ['refund', 'invoice', 'receipt'] },
  { name: 'Shipping', tickets: ['return', 'delay'] },
];

const List = memo(function List({ title, items }) {
  const renders = ++useRef(0).current;
  return (
    <p>
      {title}: {items.join(', ')} (renders: <output aria-label={title}>{renders}</output>)
    </p>
  );
});

const matching = (teams, query) => teams.flatMap(({ tickets }) => tickets.filter((ticket) => ticket.includes(query)));

class Search extends Component {
  matching = memoizeOne(matching);

  render() {
    return <List title="memoizeOne" items={this.matching(this.props.teams, this.props.query)} />;
  }
}

const sortedTickets = memoizeWeak((team) => team.tickets.toSorted());

function App() {
  const [teams, setTeams] = useState(TEAMS);
  const [query, setQuery] = useState('re');
  const [clicks, setClicks] = useState(0);
  const addTicket = () => setTeams(teams.with(0, { ...teams[0], tickets: [...teams[0].tickets, 'reminder'] }));
  return (
    <>
      <button onClick={() => setClicks(clicks + 1)}>Render again ({clicks})</button>
      <button onClick={addTicket}>Add a ticket</button>
      <input aria-label="Search" value={query} onChange={(event) => setQuery(event.target.value)} />
      <List title="Not memoized" items={matching(teams, query)} />
      <Search teams={teams} query={query} />
      {teams.map((team) => (
        <List key={team.name} title={`memoizeWeak, ${team.name}`} items={sortedTickets(team)} />
      ))}
    </>
  );
}

createRoot(document.getElementById('root')).render(<App />);

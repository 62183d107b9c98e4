// A UI component that derives its rows from its props, and does so again only when they change.
import { memoizeOne } from 'memokit';

class ContactList {
  filterings = 0;

  // One memoized function for each instance, so that two lists do not displace each other's result.
  matching = memoizeOne((contacts, query) => {
    this.filterings++;
    return contacts.filter((name) => name.includes(query)).sort();
  });

  render({ contacts, query, selected }) {
    return this.matching(contacts, query)
      .map((name, row) => (row === selected ? `[${name}]` : name))
      .join(' ');
  }
}

const contacts = ['support', 'billing', 'sales', 'shipping'];
const list = new ContactList();
console.log(list.render({ contacts, query: 'ing', selected: 0 }));
console.log(list.render({ contacts, query: 'ing', selected: 1 }));
console.log(list.render({ contacts, query: 'sa', selected: 0 }));
console.log(`3 renders, ${list.filterings} filterings`);

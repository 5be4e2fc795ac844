export default { groups: ['transactions'] }

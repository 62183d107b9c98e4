import { testRandomProjects } from './projects';

testRandomProjects({ projects: 2, builds: 4 });
